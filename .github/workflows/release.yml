# Builds the program for Linux, macOS and Windows, and attaches it to a draft release of the pushed tag.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { os: macos-14, target: aarch64-apple-darwin }
          - { os: macos-14, target: x86_64-apple-darwin, cross: true }
          - { os: windows-2022, target: x86_64-pc-windows-msvc, suffix: .exe }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      TARGET: ${{ matrix.target }}
      PROGRAM: target/${{ matrix.target }}/release/curlscope${{ matrix.suffix }}
      NAME: curlscope-${{ matrix.target }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal --target "$TARGET" && rustup default 1.95
      - run: cargo build --release --locked --target "$TARGET"
      - name: Run a lesson
        if: ${{ !matrix.cross }}
        run: '"$PROGRAM" run lesson:loops'
      - name: Gather the files
        run: |
          mkdir "$NAME"
          cp "$PROGRAM" README.md LICENSE-MIT LICENSE-APACHE assets/icon.png "$NAME"
          cp -r docs "$NAME"
      - name: Add the desktop entry and the shell completions
        if: runner.os == 'Linux'
        run: |
          cp assets/curlscope.desktop "$NAME"
          for shell in bash zsh fish; do "$PROGRAM" completions "$shell" > "$NAME/curlscope.$shell"; done
      - name: Pack
        run: |
          mkdir dist
          if [ "$RUNNER_OS" = Windows ]; then 7z a "dist/$NAME.zip" "$NAME"; else tar czf "dist/$NAME.tar.gz" "$NAME"; fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ env.NAME }}
          path: dist/*

  publish:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
