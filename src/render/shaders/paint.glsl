// Turns a scene's paint into a colour. There is no tone mapping, so colours are those of the legend.

uniform sampler2D colour_map;
// The colour bar's low end, the reciprocal of its length, and 1 if those are logarithms.
uniform vec3 scale;
uniform vec3 ink;
uniform vec3 background;
uniform vec3 highlight;
// Towards the light, which moves with the eye.
uniform vec3 light;

in vec3 shade;
flat in int code;

layout(location = 0) out vec4 colour;

vec3 painted() {
    int kind = code & 7;
    if (kind == 0) return shade;
    if (kind == 3) return ink;
    if (kind == 4) return mix(background, ink, 0.45);
    if (kind == 5) return highlight;
    float value = scale.z > 0.5 ? log2(max(shade.x, 1e-37)) : shade.x;
    float place = clamp((value - scale.x) * scale.y, 0.0, 1.0);
    vec3 mapped = textureLod(colour_map, vec2((0.5 + 255.0 * place) / 256.0, 0.5), 0.0).rgb;
    if (kind == 1) return mapped;
    return vec3(dot(mapped, vec3(0.3, 0.6, 0.1)) > 0.6 ? 0.08 : 1.0);
}

// A face towards the light has its exact colour.
float brightness(vec3 normal) {
    return min(1.0, 0.66 + 0.42 * abs(dot(normal, light)));
}

// A colour as it is on a line drawn over it.
vec3 ruled(vec3 base, float strength) {
    bool dark = dot(base, vec3(0.3, 0.6, 0.1)) < 0.22;
    return mix(base, vec3(dark ? 0.75 : 0.0), strength);
}
