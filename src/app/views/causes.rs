//! Marks the places of the picked cause of a stall, such as floating conductors or stretched cells.

use super::{Input, Overlay, Picture};
use crate::control::Result;
use crate::experiment::view::Selection;
use crate::scene::{Body, Marker, Paint, Symbol, colour};

pub const OVERLAY: Overlay = Overlay { on: &["materials"], draw };

fn draw(input: &Input, body: &Body, picture: &mut Picture) -> Result<()> {
    let pick @ Selection::Cause(index) = input.view.selection else { return Ok(()) };
    let Some(cause) = input.study.causes(input.experiment, input.job)?.into_iter().nth(index) else {
        return Ok(());
    };
    let (symbol, paint) = (Symbol::Ring, Paint::Colour(colour::ALARM));
    let marker = |&position: &[f64; 3]| Marker {
        position: body.place(&position.into()),
        symbol,
        paint,
        label: String::new(),
        pick,
    };
    picture.scene.markers.extend(cause.positions.iter().map(marker));
    picture.scene.title.clone_from(&cause.finding);
    picture.explain(move |hit| (hit.pick == pick).then(|| format!("{} {}", cause.finding, cause.remedy)));
    Ok(())
}
