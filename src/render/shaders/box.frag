uniform float pixels_per_point;

in vec2 within;
flat in float lightness;

void main() {
    vec2 size = 1.0 / max(fwidth(within), 1e-6);
    vec2 away = min(within, 1.0 - within) * size;
    float rim = clamp(0.5 * pixels_per_point + 0.5 - min(away.x, away.y), 0.0, 1.0);
    float large = smoothstep(2.0, 9.0, min(size.x, size.y) / pixels_per_point);
    colour = vec4(ruled(painted() * lightness, 0.35 * rim * large), 1.0);
}
