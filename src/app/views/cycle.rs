//! One multigrid cycle, step by step: the error on each level after each sweep.

use egui::{Slider, Ui};

use super::field::{self, Named};
use super::{Kind, Picture};
use crate::app::model::{Answer, Cx};
use crate::app::widgets;
use crate::control::{Error, text};
use crate::experiment::{PlotName, Run, View, ViewName};

pub const KIND: Kind = Kind {
    name: ViewName::Cycle,
    title: "Cycle",
    hint: "Step through one multigrid cycle, and watch the error on each level",
    needs_solve: true,
    offered: |cx| cx.draft.runs.iter().any(Run::has_levels),
    picture,
    controls,
    clicked: |_, _| {},
};

fn picture(cx: &Cx, view: &View) -> Answer<Picture> {
    let style = view.method;
    field::picture(
        cx,
        KIND.name.as_str(),
        view,
        (style.run, style.frame),
        move |study, experiment, job| {
            let run = &experiment.runs[style.cycle_run(experiment)?];
            let trace = study.cycle_trace(experiment, run, job)?;
            let frame = trace.frames.get(style.frame).or(trace.frames.last());
            let frame = frame
                .ok_or_else(|| Error::input("this problem is too small for a second level"))?;
            let title = format!(
                "{}, level {} of {}: the error {}, at {}% of its first size",
                run.label(),
                frame.depth + 1,
                trace.sizes().len(),
                frame.moment(),
                text::significant(
                    if frame.length < 1e-9 {
                        0.0
                    } else {
                        100.0 * frame.length
                    },
                    3
                ),
            );
            Ok(Named {
                field: trace.field(frame),
                symbol: "e",
                title,
            })
        },
    )
}

fn controls(ui: &mut Ui, cx: &mut Cx, picture: Option<&Picture>) {
    let style = cx.draft.view.method;
    let frames = cx.query("cycle length", style.run, move |study, experiment, job| {
        Ok(study
            .cycle_trace(
                experiment,
                &experiment.runs[style.cycle_run(experiment)?],
                job,
            )?
            .frames
            .len())
    });
    super::subdomains::choose_run(ui, cx, Run::has_levels);
    let last = frames
        .value
        .map_or(style.frame, |frames| frames.saturating_sub(1));
    let mut frame = style.frame.min(last);
    ui.weak("Moment");
    let stepped = widgets::stepper(ui, "Moment", &mut frame, 0..=last, 1);
    let slider = Slider::new(&mut frame, 0..=last).show_value(false);
    if ui
        .name_inputs("Moment of the cycle", |ui| ui.add(slider))
        .changed()
        || stepped
    {
        cx.draft.view.method.frame = frame;
        cx.draft.view.show_plot(PlotName::Cycle);
    }
    ui.separator();
    field::controls(ui, cx, picture);
}
