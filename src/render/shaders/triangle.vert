uniform mat4 matrix;
uniform float hovered_group;

in vec4 corner;
in vec4 paint;

out vec3 shade;
flat out int code;
out vec3 position;
out vec3 barycentric;
flat out float hovered;

void main() {
    shade = paint.xyz;
    code = int(paint.w);
    position = corner.xyz;
    barycentric = vec3(equal(ivec3(gl_VertexID % 3), ivec3(0, 1, 2)));
    hovered = float(corner.w == hovered_group);
    gl_Position = matrix * vec4(corner.xyz, 1.0);
}
