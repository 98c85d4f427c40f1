// The three faces of a box that can face the eye.

uniform mat4 matrix;
uniform vec3 eye;

// Two coordinates within a face, and the axis that the face lies across.
in vec3 shape;
in vec3 from;
in vec4 to;
in vec4 paint;

out vec3 shade;
flat out int code;
out vec2 within;
flat out float lightness;

void main() {
    shade = paint.xyz;
    code = int(paint.w);
    within = shape.xy;
    vec3 near = step(0.5 * (from + to.xyz), eye);
    vec3 weights = shape.z < 0.5 ? vec3(near.x, shape.xy)
        : shape.z < 1.5 ? vec3(shape.x, near.y, shape.y) : vec3(shape.xy, near.z);
    lightness = shape.z < 0.5 ? 0.68 : shape.z < 1.5 ? 0.82 : 1.0;
    gl_Position = matrix * vec4(mix(from, to.xyz, weights), 1.0);
}
