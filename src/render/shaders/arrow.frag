in vec3 normal;

void main() {
    colour = vec4(painted() * brightness(normalize(normal)), 1.0);
}
