//! The problems that several sections time, as experiments without runs.

pub fn cube(cells: usize) -> String {
    format!("[mesh]\nshape = 'cube'\ncells = {cells}\n")
}

/// 8³ blocks, of which the stiff ones touch only at corners: 343 thorny vertices and 289 loops.
pub fn lattice(cells: usize) -> String {
    let stiff: Vec<usize> = (0..512)
        .filter(|b| b % 2 == b / 8 % 2 && b % 2 == b / 64 % 2)
        .map(|b| b + 1)
        .collect();
    format!(
        "{}blocks = 8\n[problem]\nalpha = 1e-6\nbeta = 1e-6\nsource = ['1', '2', '3']\n\
         [[paint]]\nsubdomain = {stiff:?}\nalpha = 1\n",
        cube(cells)
    )
}

/// 4³ blocks with α = 1e6 and 1 in turn.
pub fn checkerboard(cells: usize) -> String {
    cube(cells) + "[[paint]]\ncheckerboard = 4\nalpha = 1e6\n"
}

/// β = 0 round a conductor, so that A is singular.
pub fn conductor_in_air(cells: usize) -> String {
    cube(cells)
        + "[problem]\nbeta = 0\n[[paint]]\nbox = [[0.25, 0.25, 0.25], [0.75, 0.75, 0.75]]\nbeta = 1\n"
}

/// A coil round a conducting iron core, meshed by Gmsh.
pub const COIL: &str = "[mesh]\nfile = 'builtin:coil'\nrefine = 1\n\
                        [problem]\nbeta = 0.01\nsource = [0, 0, 0]\n\
                        [[paint]]\nsubdomain = 'core'\nalpha = 1e-3\nbeta = 400\n\
                        [[paint]]\nsubdomain = 'coil'\nsource = ['-y', 'x', 0]\n";

/// The plate of TEAM 7, meshed by Gmsh.
pub const TEAM_7: &str = "[mesh]\nfile = 'builtin:team7'\nrefine = 1\n[problem]\nbeta = 0.01\n\
                          [[paint]]\nsubdomain = 'plate'\nbeta = 13900\n";

/// A transmission line: two plates, and no other wall.
pub const LINE: &str = "[mesh]\nshape = 'beam'\ncells = 10\nlength = 20\n\
                        [problem]\nbeta = 1e-6\nsource = 'random'\nboundary = 'natural'\n\
                        [[boundary]]\ngroup = 'ymin'\ncondition = 'pec'\n\
                        [[boundary]]\ngroup = 'ymax'\ncondition = 'pec'\n";
