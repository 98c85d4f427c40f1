//! The sets and surfaces of an Abaqus model. Their names have no letter case, and belong to an instance or to
//! the model as a whole, which reaches into an instance as `instance.name`.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::cards::{self, Card, Row};
use crate::control::{Error, Result, ensure_fits};
use crate::mesh::builder::{Builder, Place, Rank, Sets};
use crate::mesh::formats::scanner::{parse_integer, unquote};

/// The model or an instance.
#[derive(Default)]
struct Scope {
    name: String,
    /// From an element's number to its index in the builder.
    elements: BTreeMap<i64, u32>,
    sets: FxHashMap<String, usize>,
}

struct Set {
    scope: usize,
    name: String,
    /// Absent for a set that Abaqus/CAE made for its own use.
    rank: Option<Rank>,
    members: Vec<u32>,
}

/// A line of a `*Surface`: one side of some elements, or else these themselves.
struct Sides {
    surface: usize,
    elements: Vec<u32>,
    side: Option<usize>,
    place: Place,
}

pub struct Model {
    scopes: Vec<Scope>,
    instances: FxHashMap<String, usize>,
    sets: Vec<Set>,
    sides: Vec<Sides>,
    memberships: usize,
}

impl Model {
    pub const ROOT: usize = 0;

    pub fn new() -> Self {
        let (scopes, instances) = (vec![Scope::default()], FxHashMap::default());
        Self { scopes, instances, sets: Vec::new(), sides: Vec::new(), memberships: 0 }
    }

    pub fn add_instance(&mut self, name: &str) -> usize {
        self.instances.insert(name.to_uppercase(), self.scopes.len());
        self.scopes.push(Scope { name: name.to_owned(), ..Scope::default() });
        self.scopes.len() - 1
    }

    pub fn add_element(&mut self, scope: usize, number: i64, element: u32, set: Option<usize>) -> Result<()> {
        self.scopes[scope].elements.insert(number, element);
        set.map_or(Ok(()), |set| self.extend(set, &[element]))
    }

    /// Finds or starts a set, and raises it to `rank`.
    pub fn set(&mut self, scope: usize, name: &str, rank: impl Into<Option<Rank>>) -> usize {
        let (scope, name) = self.resolve(scope, name);
        let index = *self.scopes[scope].sets.entry(name.to_uppercase()).or_insert(self.sets.len());
        if index == self.sets.len() {
            self.sets.push(Set { scope, name: name.to_owned(), rank: None, members: Vec::new() });
        }
        self.sets[index].rank = self.sets[index].rank.into_iter().chain(rank.into()).min();
        index
    }

    /// Follows `instance.name` into the instance.
    fn resolve<'n>(&self, scope: usize, name: &'n str) -> (usize, &'n str) {
        let inside =
            |(instance, rest): (&str, &'n str)| Some((*self.instances.get(&instance.to_uppercase())?, rest));
        name.split_once('.').and_then(inside).unwrap_or((scope, name))
    }

    fn extend(&mut self, set: usize, elements: &[u32]) -> Result<()> {
        self.charge(elements.len())?;
        self.sets[set].members.extend(elements);
        Ok(())
    }

    /// Sets that list each other can double at every line.
    fn charge(&mut self, members: usize) -> Result<()> {
        self.memberships += members;
        Sets::ensure_within_limit(self.memberships)?;
        ensure_fits(8.0 * members as f64, "a set", "use a coarser mesh")
    }

    /// The elements that a field names: one by its number, or a set. Those of unknown types are left out.
    fn lookup(&self, scope: usize, row: &Row, field: &[u8]) -> Result<Vec<u32>> {
        let text = unquote(field);
        let (scope, name) = self.resolve(scope, &text);
        let scope = &self.scopes[scope];
        match (parse_integer(name.as_bytes()), scope.sets.get(&name.to_uppercase())) {
            (Some(number), _) => Ok(scope.elements.get(&number).copied().into_iter().collect()),
            (None, Some(&set)) => Ok(self.sets[set].members.clone()),
            (None, None) => {
                Err(row.line.unexpected("an element's number or the name of an earlier set", field))
            }
        }
    }

    pub fn read_set(&mut self, card: &Card, scope: usize) -> Result<()> {
        let rank = card.parameter("INTERNAL").is_none().then_some(Rank::List);
        let set = self.set(scope, card.required("ELSET")?, rank);
        let source = match card.parameter("INSTANCE") {
            Some(name) => {
                let instance = self.instances.get(&name.to_uppercase());
                *instance.ok_or_else(|| card.line.error(format!("there is no instance {name:?}")))?
            }
            None => scope,
        };
        let is_generated = card.parameter("GENERATE").is_some();
        card.for_each_row(|row| {
            if is_generated {
                return self.generate(set, source, &row);
            }
            row.fields().try_for_each(|field| self.extend(set, &self.lookup(source, &row, field)?))
        })
    }

    /// `first, last, step`
    fn generate(&mut self, set: usize, source: usize, row: &Row) -> Result<()> {
        let (first, last, step) = match row.integers("an element number").collect::<Result<Vec<_>>>()?[..] {
            [first, last] if first <= last => (first, last, 1),
            [first, last, step @ (1..)] if first <= last => (first, last, step as u64),
            _ => return Err(row.line.error("GENERATE needs a first number, a last one and a positive step")),
        };
        let range = self.scopes[source].elements.range(first..=last);
        let members: Vec<u32> =
            range.filter(|(n, _)| n.abs_diff(first).is_multiple_of(step)).map(|(_, &e)| e).collect();
        self.extend(set, &members)
    }

    /// Each line is `elements, side`.
    pub fn read_surface(&mut self, card: &Card, scope: usize) -> Result<()> {
        let is_of_elements = card.parameter("TYPE").is_none_or(|kind| kind.eq_ignore_ascii_case("ELEMENT"));
        if !is_of_elements || card.parameter("COMBINE").is_some() || card.parameter("CROP").is_some() {
            return Ok(());
        }
        let (name, surface) = (card.required("NAME")?.to_owned(), self.sets.len());
        self.sets.push(Set { scope, name, rank: Some(Rank::Block), members: Vec::new() });
        card.for_each_row(|row| {
            let mut fields = row.fields();
            let Some(field) = fields.next() else { return Ok(()) };
            let elements = self.lookup(scope, &row, field)?;
            let side = fields.next().and_then(|side| parse_integer(side.get(1..)?)).map(|side| side as usize);
            self.charge(elements.len())?;
            self.sides.push(Sides { surface, elements, side, place: row.line.place() });
            Ok(())
        })
    }

    /// Tags count from 1, in the order in which the file defines the sets.
    pub fn add_to(mut self, builder: &mut Builder) -> Result<()> {
        let dimension = (0..builder.element_count()).map(|element| builder.shape(element).dimension()).max();
        for Sides { surface, elements, side, place } in self.sides {
            for element in elements {
                let shape = builder.shape(element);
                let members = &mut self.sets[surface].members;
                match side.map(|number| (number, cards::side(shape, number))) {
                    Some((_, Some((side, corners)))) => members.push(builder.side(element, side, corners)?),
                    Some((number, None)) if shape.cell_type().is_some() => {
                        return Err(
                            Error::input(format!("a {} has no side {number}", shape.nouns().0)).at(place)
                        );
                    }
                    _ => members.extend((Some(shape.dimension()) < dimension).then_some(element)),
                }
            }
        }
        let ranked = self.sets.into_iter().filter_map(|set| Some((set.rank?, set)));
        for (tag, (rank, Set { scope, name, members, .. })) in (1..).zip(ranked) {
            let is_ambiguous = scope != Self::ROOT && self.instances.len() > 1;
            let name = if is_ambiguous { format!("{}.{name}", self.scopes[scope].name) } else { name };
            builder.sets.name(None, tag, name);
            members.into_iter().try_for_each(|element| builder.sets.add(tag, rank, element..element + 1))?;
        }
        Ok(())
    }
}
