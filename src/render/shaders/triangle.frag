uniform float opacity;
// The width of the mesh's edges in pixels, or 0.
uniform float edge_width;

in vec3 position;
in vec3 barycentric;
flat in float hovered;

// How much of the pixel an edge covers. Edges fade as the cells shrink towards a few pixels.
float on_edge() {
    vec3 per_pixel = max(fwidth(barycentric), 1e-6);
    vec3 absent = vec3(equal(ivec3(code) & ivec3(8, 16, 32), ivec3(0)));
    vec3 away = barycentric / per_pixel + 1e3 * absent;
    float height = 1.0 / min(per_pixel.x, min(per_pixel.y, per_pixel.z));
    // A piece of a subdivided cell stands for a larger triangle.
    if ((code & 128) != 0) height *= 4.0;
    float cover = clamp(0.5 * edge_width + 0.5 - min(away.x, min(away.y, away.z)), 0.0, 1.0);
    return edge_width > 0.0 ? cover * smoothstep(2.0, 12.0, height / edge_width) : 0.0;
}

void main() {
    vec3 normal = normalize(cross(normalize(dFdx(position)), normalize(dFdy(position))));
    float edge = on_edge();
    vec3 base = painted();
    if (opacity < 1.0) {
        // Glass keeps its hue, but not a lightness that would vanish against the background.
        colour = vec4(mix(mix(base, ink, 0.22), highlight, 0.6 * hovered), opacity + 0.1 * hovered);
        return;
    }
    if ((code & 64) == 0) base *= brightness(normal);
    colour = vec4(mix(ruled(base, 0.22 * edge), vec3(1.0), 0.2 * hovered), 1.0);
}
