//! Painting one subdomain at a time: what each shows now, and how a new coat changes the paint entries.
//!
//! A subdomain has one entry of its own, which is rewritten, so that the file does not grow with
//! every stroke. The entry moves to the end only if a later one would cover it.

use super::region::Coat;
use super::{Paint, Problem, Properties, Source, Subdomains};
use crate::control::{Job, Result};
use crate::mesh::{Key, Label, Mesh};

/// What all the paints together leave on one subdomain.
#[derive(Clone, Debug, PartialEq)]
pub struct Finish {
    /// Each property as it was typed, or its default. One that differs within the subdomain is `None`.
    pub paint: Paint,
    pub cells: usize,
    /// Its own label, then those of the larger groups that hold some of its cells.
    labels: Vec<Label>,
}

impl Finish {
    /// One for each subdomain.
    pub fn of_all(mesh: &Mesh, problem: &Problem, paints: &[Paint], job: &Job) -> Result<Vec<Self>> {
        let blank = |label: &Label| Self { paint: Paint::default(), cells: 0, labels: vec![label.clone()] };
        let mut all: Vec<Self> = mesh.subdomains.iter().map(blank).collect();
        mesh.cell_subdomain.iter().for_each(|&subdomain| all[subdomain as usize].cells += 1);
        for group in &mesh.cell_groups {
            for &cell in &group.members {
                let labels = &mut all[mesh.cell_subdomain[cell as usize] as usize].labels;
                if labels[0] != group.label && labels.last() != Some(&group.label) {
                    labels.push(group.label.clone());
                }
            }
        }
        let coats = Coat::all(mesh, problem, paints, &mut Vec::new(), job)?;
        let source = |value: f64| Source::Components(vec![value.into(); mesh.dimension()]);
        macro_rules! survey {
            ($($property:ident = $default:expr),*) => {$(
                job.check()?;
                for (finish, value) in all.iter_mut().zip(uniform(mesh, &coats, |given| given.$property, &$default)) {
                    finish.paint.$property = value;
                }
            )*};
        }
        survey!(
            alpha = 1.0.into(),
            beta = 1.0.into(),
            mu_r = 1.0.into(),
            eps_r = 1.0.into(),
            sigma = 0.0.into()
        );
        survey!(source = source(1.0), source_im = source(0.0));
        Ok(all)
    }
}

/// For each subdomain, the value of a property if all its cells have the same.
fn uniform<'a, T: Clone + PartialEq + 'a>(
    mesh: &Mesh,
    coats: &[Coat<'a>],
    property: impl Fn(&Properties<'a>) -> Option<&'a T>,
    default: &T,
) -> Vec<Option<T>> {
    let mut values = vec![default; mesh.cell_count()];
    for (coat, value) in coats.iter().filter_map(|coat| Some((coat, property(&coat.properties)?))) {
        coat.cells.iter().for_each(|&cell| values[cell as usize] = value);
    }
    let mut seen: Vec<Option<Option<&T>>> = vec![None; mesh.subdomains.len()];
    for (&subdomain, value) in mesh.cell_subdomain.iter().zip(values) {
        let seen = seen[subdomain as usize].get_or_insert(Some(value));
        *seen = seen.filter(|&first| std::ptr::eq(first, value) || first == value);
    }
    seen.into_iter().map(|seen| seen.flatten().cloned()).collect()
}

/// Gives one subdomain the properties that `coat` sets, and leaves all others as they are.
pub fn repaint(
    paints: &mut Vec<Paint>,
    finishes: &mut [Finish],
    mesh: &Mesh,
    subdomain: usize,
    coat: &Paint,
) {
    let before = finishes[subdomain].paint.clone();
    finishes[subdomain].paint.cover(coat);
    if finishes[subdomain].paint == before {
        return;
    }
    write_entry(paints, mesh.subdomain_key(subdomain), &finishes[subdomain].labels, coat);
    // A group's name also selects the smaller groups inside it, which get their own paint back.
    let own = &finishes[subdomain].labels[0];
    let mut inner: Vec<usize> =
        (0..finishes.len()).filter(|&i| finishes[i].labels[1..].contains(own)).collect();
    inner.sort_by_key(|&i| std::cmp::Reverse(finishes[i].cells));
    for index in inner {
        let mut kept = finishes[index].paint.clone();
        kept.merge(coat, Merge::KeepOnly);
        write_entry(paints, mesh.subdomain_key(index), &finishes[index].labels, &kept);
    }
}

fn write_entry(paints: &mut Vec<Paint>, key: Key, labels: &[Label], coat: &Paint) {
    let is_own = |paint: &Paint| matches!(paint.subdomain.as_ref().map(Subdomains::keys), Some([key]) if labels[0].answers_to(key));
    let names_it = |key: &Key| labels.iter().any(|label| label.answers_to(key));
    let may_cover =
        |paint: &&mut Paint| paint.subdomain.as_ref().is_none_or(|some| some.keys().iter().any(names_it));
    if let Some(top) = paints.iter_mut().rfind(may_cover).filter(|top| is_own(top)) {
        return top.cover(coat);
    }
    let mut entry = Paint { subdomain: Some(Subdomains::One(key)), ..Paint::default() };
    entry.cover(coat);
    paints.retain_mut(|paint| {
        if is_own(paint) {
            paint.merge(coat, Merge::Strip);
            if paint.properties() == Properties::default() {
                entry.name = paint.name.take();
                return false;
            }
        }
        true
    });
    paints.push(entry);
}

/// What happens to the properties that another paint sets.
#[derive(Clone, Copy)]
enum Merge {
    Cover,
    Strip,
    /// They stay, and all others go.
    KeepOnly,
}

impl Paint {
    /// Takes on the properties that `other` sets.
    pub fn cover(&mut self, other: &Self) {
        self.merge(other, Merge::Cover);
    }

    fn merge(&mut self, other: &Self, how: Merge) {
        fn one<T: Clone>(own: &mut Option<T>, other: &Option<T>, how: Merge) {
            match (how, other) {
                (Merge::Cover, Some(_)) => own.clone_from(other),
                (Merge::Strip, Some(_)) | (Merge::KeepOnly, None) => *own = None,
                _ => {}
            }
        }
        one(&mut self.alpha, &other.alpha, how);
        one(&mut self.beta, &other.beta, how);
        one(&mut self.mu_r, &other.mu_r, how);
        one(&mut self.eps_r, &other.eps_r, how);
        one(&mut self.sigma, &other.sigma, how);
        one(&mut self.source, &other.source, how);
        one(&mut self.source_im, &other.source_im, how);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::material::{Materials, Parameters};
    use crate::mesh::{self, CellType, Group};

    fn alpha(mesh: &Mesh, paints: &[Paint]) -> Vec<f64> {
        let (problem, parameters) = (Problem::default(), Parameters::default());
        Materials::new(mesh, &problem, paints, &[], &parameters, &Job::silent()).unwrap().alpha
    }

    fn coat(alpha: f64) -> Paint {
        Paint { alpha: Some(alpha.into()), ..Paint::default() }
    }

    #[test]
    fn a_stroke_changes_its_subdomain_and_no_other_and_the_list_stays_short() {
        let job = Job::silent();
        let mut mesh = mesh::generate(CellType::Hexahedron, 4, 2, 1.0, &job).unwrap();
        let members = (0..64).filter(|&cell| mesh.cell_subdomain[cell as usize] < 3).collect();
        mesh.cell_groups = vec![Group { label: mesh.subdomains[0].clone(), members }];
        let own = Paint { subdomain: Some(Subdomains::One(Key::Tag(5))), ..coat(2.0) };
        let list = Paint { subdomain: Some(Subdomains::Many(vec![Key::Tag(2), Key::Tag(8)])), ..coat(3.0) };
        let slab = Paint { corners: Some(vec![vec![0.0, 0.0, 0.75], vec![1.0; 3]]), ..coat(4.0) };
        let mut paints = vec![own, list, slab];
        let finishes = Finish::of_all(&mesh, &Problem::default(), &paints, &job).unwrap();
        let shown: Vec<_> = finishes.iter().map(|finish| finish.paint.alpha.clone()).collect();
        assert_eq!(
            shown[..5],
            [Some(1.0.into()), Some(3.0.into()), Some(1.0.into()), Some(1.0.into()), None]
        );

        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let (subdomain, value) = (random.usize(..8), f64::from(random.u8(1..5)));
            let mut finishes = Finish::of_all(&mesh, &Problem::default(), &paints, &job).unwrap();
            let mut expected = alpha(&mesh, &paints);
            let cells = expected.iter_mut().zip(&mesh.cell_subdomain);
            cells.filter(|cell| *cell.1 as usize == subdomain).for_each(|cell| *cell.0 = value);
            repaint(&mut paints, &mut finishes, &mesh, subdomain, &coat(value));
            assert_eq!(alpha(&mesh, &paints), expected);
            assert_eq!(finishes, Finish::of_all(&mesh, &Problem::default(), &paints, &job).unwrap());
        }
        assert_eq!(paints.len(), 2 + 8);
    }
}
