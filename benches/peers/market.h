/* What the peers share: real Matrix Market files as Curlscope exports them, and a clock. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Entry k is values[k] at (rows[k], columns[k]), counted from 0. A symmetric matrix has one triangle. */
typedef struct {
    int height, width, count;
    int *rows, *columns;
    double *values;
} Entries;

static inline void require(int holds, const char *complaint) {
    if (holds) return;
    fprintf(stderr, "%s\n", complaint);
    exit(2);
}

static inline Entries read_market(const char *folder, const char *name) {
    char text[4096];
    snprintf(text, sizeof text, "%s/%s", folder, name);
    FILE *file = fopen(text, "r");
    require(file && fgets(text, sizeof text, file) && strstr(text, " real "), "the export is missing, or is not real");
    int is_dense = strstr(text, " array ") != NULL;
    while (text[0] == '%') require(fgets(text, sizeof text, file) != NULL, "a file ends in its header");

    Entries m;
    require(sscanf(text, "%d %d %d", &m.height, &m.width, &m.count) == 3 - is_dense, "a file has no sizes");
    if (is_dense) m.count = m.height * m.width;
    m.rows = calloc(m.count, sizeof(int));
    m.columns = calloc(m.count, sizeof(int));
    m.values = calloc(m.count, sizeof(double));
    for (int k = 0; k < m.count; k++) {
        int row = k % m.height + 1, column = k / m.height + 1;
        require(is_dense || fscanf(file, "%d %d", &row, &column) == 2, "an entry has no place");
        require(fscanf(file, "%lf", &m.values[k]) == 1, "an entry has no value");
        m.rows[k] = row - 1;
        m.columns[k] = column - 1;
    }
    fclose(file);
    return m;
}

static inline void free_entries(Entries m) {
    free(m.rows);
    free(m.columns);
    free(m.values);
}

/* Row i has the entries from starts[i] up to starts[i + 1]. */
typedef struct {
    int *starts, *columns;
    double *values;
} Rows;

/* With `mirror`, the entries off the diagonal count for both triangles. */
static inline Rows compress(Entries m, int mirror) {
    Rows a = {.starts = calloc(m.height + 1, sizeof(int))};
    for (int k = 0; k < m.count; k++) {
        a.starts[m.rows[k]]++;
        if (mirror && m.rows[k] != m.columns[k]) a.starts[m.columns[k]]++;
    }
    for (int i = 1; i <= m.height; i++) a.starts[i] += a.starts[i - 1];
    a.columns = calloc(a.starts[m.height], sizeof(int));
    a.values = calloc(a.starts[m.height], sizeof(double));
    /* Each row fills from its end, which leaves `starts` at its beginning. */
    for (int k = m.count - 1; k >= 0; k--) {
        int ends[2] = {m.rows[k], m.columns[k]};
        for (int side = 0; side <= (mirror && ends[0] != ends[1]); side++) {
            int place = --a.starts[ends[side]];
            a.columns[place] = ends[1 - side];
            a.values[place] = m.values[k];
        }
    }
    return a;
}

static inline void free_rows(Rows a) {
    free(a.starts);
    free(a.columns);
    free(a.values);
}

static inline double seconds(void) {
    struct timespec time;
    timespec_get(&time, TIME_UTC);
    return time.tv_sec + time.tv_nsec / 1e9;
}
