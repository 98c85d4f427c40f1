/* CG with the factor of sequential MUMPS, in METIS's order: mumps FOLDER TOLERANCE ACCURACY
 *
 * An accuracy of 0 gives the exact factor, and any other the block low-rank one.
 */
#include <math.h>

#include <dmumps_c.h>
#include <metis.h>

#include "market.h"

#define MAX_STEPS 200

enum Job { START = -1, ANALYSE = 1, FACTORISE = 2, SOLVE = 3 };

static void call(DMUMPS_STRUC_C *mumps, enum Job job) {
    mumps->job = job;
    dmumps_c(mumps);
    require(mumps->infog[0] >= 0, "MUMPS failed");
}

/* The manual counts the controls from 1. */
static void set(DMUMPS_STRUC_C *mumps, int control, int value) { mumps->icntl[control - 1] = value; }

/* Each unknown's place, from 1, in a nested dissection. Debian's MUMPS cannot call METIS by itself. */
static int *dissect(int size, Rows a) {
    int *starts = calloc(size + 1, sizeof(int)), *neighbours = calloc(a.starts[size], sizeof(int));
    for (int i = 0; i < size; i++) {
        starts[i + 1] = starts[i];
        for (int k = a.starts[i]; k < a.starts[i + 1]; k++)
            if (a.columns[k] != i) neighbours[starts[i + 1]++] = a.columns[k];
    }
    int *order = calloc(size, sizeof(int)), *places = calloc(size, sizeof(int));
    require(METIS_NodeND(&size, starts, neighbours, NULL, NULL, order, places) == METIS_OK, "METIS failed");
    for (int i = 0; i < size; i++) places[i] += 1;
    free(starts);
    free(neighbours);
    free(order);
    return places;
}

static double inner(int size, const double *x, const double *y) {
    double sum = 0;
    while (size--) sum += x[size] * y[size];
    return sum;
}

/* The steps of CG until the residual r, which starts as b, has fallen by `tolerance`. */
static int count_steps(DMUMPS_STRUC_C *mumps, Rows a, double *r, double tolerance) {
    int n = mumps->n, steps = 0;
    double *x = calloc(n, sizeof(double)), *direction = calloc(n, sizeof(double)), *image = calloc(n, sizeof(double));
    double goal = tolerance * tolerance * inner(n, r, r), last = INFINITY;
    for (; inner(n, r, r) > goal; steps++) {
        require(steps < MAX_STEPS, "CG with MUMPS did not converge");
        mumps->rhs = memcpy(image, r, n * sizeof(double));
        call(mumps, SOLVE);
        double rho = inner(n, r, image);
        for (int i = 0; i < n; i++) direction[i] = image[i] + rho / last * direction[i];
        for (int i = 0; i < n; i++) {
            image[i] = 0;
            for (int k = a.starts[i]; k < a.starts[i + 1]; k++) image[i] += a.values[k] * direction[a.columns[k]];
        }
        double length = rho / inner(n, direction, image);
        for (int i = 0; i < n; i++) {
            x[i] += length * direction[i];
            r[i] -= length * image[i];
        }
        last = rho;
    }
    return steps;
}

int main(int count, char **words) {
    require(count == 4, "usage: mumps FOLDER TOLERANCE ACCURACY");
    double tolerance = atof(words[2]), accuracy = atof(words[3]);
    Entries a = read_market(words[1], "A.mtx"), b = read_market(words[1], "b.mtx");
    Rows rows = compress(a, 1);
    for (int k = 0; k < a.count; k++) a.rows[k]++, a.columns[k]++;

    enum { POSITIVE_DEFINITE = 1, WORLD = -987654, PRINT_LEVEL = 4, ORDERING = 7, LOW_RANK = 35, COMPRESS_FIRST = 36 };
    DMUMPS_STRUC_C mumps = {.sym = POSITIVE_DEFINITE, .par = 1, .comm_fortran = WORLD};
    call(&mumps, START);
    for (int stream = 1; stream <= PRINT_LEVEL; stream++) set(&mumps, stream, 0);
    set(&mumps, ORDERING, 1);
    set(&mumps, LOW_RANK, accuracy > 0 ? 2 : 0);
    set(&mumps, COMPRESS_FIRST, 1);
    mumps.cntl[6] = accuracy;
    mumps.n = a.height;
    mumps.nnz = a.count;
    mumps.irn = a.rows;
    mumps.jcn = a.columns;
    mumps.a = a.values;

    double start = seconds();
    mumps.perm_in = dissect(a.height, rows);
    call(&mumps, ANALYSE);
    call(&mumps, FACTORISE);
    int steps = count_steps(&mumps, rows, b.values, tolerance);
    double time = seconds() - start;

    /* A negative count is in millions. */
    double entries = mumps.infog[accuracy > 0 ? 34 : 28];
    printf("{\"seconds\": %g, \"iterations\": %d, \"stored_entries\": %g}\n", time, steps,
           entries < 0 ? -1e6 * entries : entries);
    free_entries(a);
}
