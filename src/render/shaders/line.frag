uniform float opacity;
uniform float widening;

void main() {
    colour = vec4(widening > 0.0 ? background : painted(), opacity);
}
