/* CG with hypre's AMS on one process: ams FOLDER TOLERANCE mfem|light
 *
 * "mfem" has the settings of MFEM's HypreAMS. "light" adds the three vector corrections, smooths the nodal problems
 * with l1-Jacobi, and leaves out the wall's vertices. Which is faster depends on the system.
 */
#include <math.h>

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>

#include "market.h"

/* AMS breaks down on a singular matrix, and is then set up for one whose diagonal is larger by this share. */
#define SHIFT 1e-8
#define MAX_STEPS 1000

/* The edges at one vertex. */
typedef struct {
    int edges, couplings;
    /* The energy of the hat function's gradient, and the size of its terms. */
    double energy, magnitude;
} Star;

static Star *find_stars(Entries a, Rows g, int vertices) {
    Star *stars = calloc(vertices, sizeof(Star));
    for (int k = 0; k < a.count; k++) {
        int e = a.rows[k], f = a.columns[k];
        for (int p = g.starts[e]; p < g.starts[e + 1]; p++)
            for (int q = g.starts[f]; q < g.starts[f + 1]; q++) {
                if (g.columns[p] != g.columns[q]) continue;
                Star *star = &stars[g.columns[p]];
                double term = (e == f ? 1 : 2) * g.values[p] * a.values[k] * g.values[q];
                star->edges += e == f;
                star->couplings += e != f;
                star->energy += term;
                star->magnitude += fabs(term);
            }
    }
    return stars;
}

/* G without the vertices on the wall. Round any other, the tetrahedra triangulate a sphere, so Euler's formula holds. */
static Entries off_the_wall(Entries g, const Star *stars) {
    int *numbers = calloc(g.width, sizeof(int)), vertices = 0, count = 0;
    for (int v = 0; v < g.width; v++)
        numbers[v] = stars[v].edges > 3 && stars[v].couplings == 3 * (stars[v].edges - 2) ? vertices++ : -1;
    for (int k = 0; k < g.count; k++) {
        if (numbers[g.columns[k]] < 0) continue;
        g.rows[count] = g.rows[k];
        g.columns[count] = numbers[g.columns[k]];
        g.values[count++] = g.values[k];
    }
    free(numbers);
    g.width = vertices;
    g.count = count;
    return g;
}

static HYPRE_ParCSRMatrix hypre_matrix(Entries m, int mirror) {
    Rows a = compress(m, mirror);
    int *lengths = calloc(m.height, sizeof(int)), *none = calloc(m.height, sizeof(int));
    for (int i = 0; i < m.height; i++) lengths[i] = a.starts[i + 1] - a.starts[i];
    HYPRE_IJMatrix builder;
    HYPRE_IJMatrixCreate(MPI_COMM_SELF, 0, m.height - 1, 0, m.width - 1, &builder);
    HYPRE_IJMatrixSetObjectType(builder, HYPRE_PARCSR);
    HYPRE_IJMatrixSetDiagOffdSizes(builder, lengths, none);
    HYPRE_IJMatrixInitialize(builder);
    for (int i = 0; i < m.height; i++)
        HYPRE_IJMatrixSetValues(builder, 1, &lengths[i], &i, a.columns + a.starts[i], a.values + a.starts[i]);
    HYPRE_IJMatrixAssemble(builder);
    free_rows(a);
    free(lengths);
    free(none);
    HYPRE_ParCSRMatrix matrix;
    HYPRE_IJMatrixGetObject(builder, (void **)&matrix);
    return matrix;
}

static HYPRE_ParVector hypre_vector(int size, const double *values) {
    HYPRE_IJVector builder;
    HYPRE_IJVectorCreate(MPI_COMM_SELF, 0, size - 1, &builder);
    HYPRE_IJVectorSetObjectType(builder, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(builder);
    HYPRE_IJVectorSetValues(builder, size, NULL, values);
    HYPRE_IJVectorAssemble(builder);
    HYPRE_ParVector vector;
    HYPRE_IJVectorGetObject(builder, (void **)&vector);
    return vector;
}

/* One coordinate of each edge's vector. */
static HYPRE_ParVector edge_components(Entries g, const double *coordinates) {
    double *components = calloc(g.height, sizeof(double));
    for (int k = 0; k < g.count; k++) components[g.rows[k]] += g.values[k] * coordinates[g.columns[k]];
    HYPRE_ParVector vector = hypre_vector(g.height, components);
    free(components);
    return vector;
}

static HYPRE_Solver new_ams(HYPRE_ParCSRMatrix gradient, HYPRE_ParVector edges[3], int is_light) {
    enum { HMIS = 10, AGGRESSIVE_LEVELS = 1, L1_GAUSS_SEIDEL = 8, L1_JACOBI = 18, EXTENDED_I = 6, MAX_ENTRIES = 4 };
    int smoother = is_light ? L1_JACOBI : L1_GAUSS_SEIDEL;
    HYPRE_Solver ams;
    HYPRE_AMSCreate(&ams);
    HYPRE_AMSSetPrintLevel(ams, 0);
    HYPRE_AMSSetTol(ams, 0);
    HYPRE_AMSSetMaxIter(ams, 1);
    HYPRE_AMSSetCycleType(ams, is_light ? 14 : 13);
    HYPRE_AMSSetSmoothingOptions(ams, 2, 1, 1, 1);
    HYPRE_AMSSetAlphaAMGOptions(ams, HMIS, AGGRESSIVE_LEVELS, smoother, 0.25, EXTENDED_I, MAX_ENTRIES);
    HYPRE_AMSSetBetaAMGOptions(ams, HMIS, AGGRESSIVE_LEVELS, smoother, 0.25, EXTENDED_I, MAX_ENTRIES);
    HYPRE_AMSSetAlphaAMGCoarseRelaxType(ams, L1_GAUSS_SEIDEL);
    HYPRE_AMSSetBetaAMGCoarseRelaxType(ams, L1_GAUSS_SEIDEL);
    HYPRE_AMSSetDiscreteGradient(ams, gradient);
    HYPRE_AMSSetEdgeConstantVectors(ams, edges[0], edges[1], edges[2]);
    return ams;
}

int main(int count, char **words) {
    require(count == 4, "usage: ams FOLDER TOLERANCE mfem|light");
    double tolerance = atof(words[2]);
    int is_light = strcmp(words[3], "light") == 0;
    MPI_Init(NULL, NULL);
    HYPRE_Init();

    Entries a = read_market(words[1], "A.mtx"), load = read_market(words[1], "b.mtx");
    Entries g = read_market(words[1], "G.mtx"), points = read_market(words[1], "xyz.mtx");
    Rows ends = compress(g, 0);
    Star *stars = find_stars(a, ends, g.width);
    int is_singular = 0;
    for (int v = 0; v < g.width; v++) is_singular |= fabs(stars[v].energy) < 1e-15 * stars[v].magnitude;

    HYPRE_ParVector edges[3];
    for (int axis = 0; axis < 3; axis++) edges[axis] = edge_components(g, points.values + axis * points.height);
    HYPRE_ParCSRMatrix gradient = hypre_matrix(is_light ? off_the_wall(g, stars) : g, 0);
    HYPRE_ParCSRMatrix matrix = hypre_matrix(a, 1), regular = matrix;
    if (is_singular) {
        for (int k = 0; k < a.count; k++) a.values[k] *= 1 + SHIFT * (a.rows[k] == a.columns[k]);
        regular = hypre_matrix(a, 1);
    }
    HYPRE_ParVector b = hypre_vector(a.height, load.values), x = hypre_vector(a.height, load.values);
    HYPRE_ParVectorSetConstantValues(x, 0);
    free_rows(ends);
    free_entries(a);
    free_entries(g);

    double start = seconds();
    HYPRE_Solver cg;
    HYPRE_ParCSRPCGCreate(MPI_COMM_SELF, &cg);
    HYPRE_ParCSRPCGSetTol(cg, tolerance);
    HYPRE_ParCSRPCGSetTwoNorm(cg, 1);
    HYPRE_ParCSRPCGSetMaxIter(cg, MAX_STEPS);
    HYPRE_ParCSRPCGSetPrecond(cg, HYPRE_AMSSolve, HYPRE_AMSSetup, new_ams(gradient, edges, is_light));
    HYPRE_ParCSRPCGSetup(cg, regular, b, x);
    HYPRE_ParCSRPCGSolve(cg, matrix, b, x);
    double time = seconds() - start;

    /* hypre stops on its recurrence, and gets the benefit of the doubt if the true residual is a little larger. */
    int steps;
    double before, after;
    HYPRE_ParCSRPCGGetNumIterations(cg, &steps);
    HYPRE_ParVectorInnerProd(b, b, &before);
    HYPRE_ParCSRMatrixMatvec(-1, matrix, x, 1, b);
    HYPRE_ParVectorInnerProd(b, b, &after);
    require(sqrt(after / before) < 10 * tolerance, "AMS did not converge");
    printf("{\"seconds\": %g, \"iterations\": %d}\n", time, steps);
    MPI_Finalize();
}
