//! A sweep, or a period of a complex field, as an animated GIF.
//!
//! A copy of the application that is never shown computes the frames one by one. They share one colour bar,
//! or one pair of axes, so that what moves is the result alone.

use std::path::Path;

use egui::Theme;

use super::Subject;
use super::headless::HeadlessApp;
use crate::app::model::SubjectKind;
use crate::control::{Error, Result, ensure_fits};
use crate::experiment::view::ComplexPart;
use crate::experiment::{Experiment, PlotName, View, write_atomically};
use crate::export::plots::sweep::describe;
use crate::render::{Gl, Image};

const FRAMES_PER_PERIOD: usize = 36;
const MOST_CASES: usize = 200;
/// A sweep whose peaks differ by more than this factor gets a logarithmic bar, which spans at most the second.
const WIDE_SPREAD: f64 = 30.0;
const LOG_SPAN: f64 = 1e8;
/// The palette is learnt from about this many pixels.
const PALETTE_PIXELS: usize = 200_000;

/// What changes from frame to frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Phase,
    Sweep,
}

/// Makes an animation a little at a time, so that a window stays alive meanwhile.
pub struct Recorder {
    motion: Motion,
    kind: SubjectKind,
    /// Each frame's experiment, and its setting in words.
    script: Vec<(Experiment, String)>,
    headless: HeadlessApp,
    subjects: Vec<Subject>,
    /// The view that all frames are drawn with, once all are computed.
    view: View,
    images: Vec<Image>,
}

pub struct Animation {
    frames: Vec<Image>,
    /// Each frame's time, in hundredths of a second.
    delay: u16,
}

impl Recorder {
    pub fn new(
        experiment: &Experiment,
        kind: SubjectKind,
        motion: Motion,
        size: [u32; 2],
    ) -> Result<Self> {
        let script = match motion {
            Motion::Phase => phases(experiment),
            Motion::Sweep => cases(experiment, kind)?,
        };
        let bytes = 4.0 * f64::from(size[0]) * f64::from(size[1]) * script.len() as f64;
        ensure_fits(bytes, "the animation", "choose a smaller size")?;
        let (headless, view) = (
            HeadlessApp::new(script[0].0.clone()),
            experiment.view.clone(),
        );
        Ok(Self {
            motion,
            kind,
            script,
            headless,
            subjects: Vec::new(),
            view,
            images: Vec::new(),
        })
    }

    /// From 0 to 1.
    pub fn progress(&self) -> f32 {
        (self.subjects.len() + self.images.len()) as f32 / (2 * self.script.len()) as f32
    }

    pub fn is_computing(&self) -> bool {
        self.subjects.len() < self.script.len()
    }

    /// The copy of the application, which holds the last frame's result.
    pub(super) fn headless(&self) -> &HeadlessApp {
        &self.headless
    }

    /// Does a short piece of the work, and returns the animation once it is whole.
    pub fn advance(
        &mut self,
        gl: &Gl,
        title: Option<&str>,
        size: [u32; 2],
        theme: Theme,
    ) -> Result<Option<Animation>> {
        if self.is_computing() {
            return self.compute().map(|()| None);
        }
        let (subject, setting) = (
            &self.subjects[self.images.len()],
            &self.script[self.images.len()].1,
        );
        let title = format!("{}\n{setting}", title.unwrap_or(subject.title()));
        self.images
            .push(subject.draw(gl, &self.view, title.trim(), size, theme)?);
        let delay = if self.motion == Motion::Phase {
            8
        } else {
            (600 / self.script.len() as u16).clamp(10, 100)
        };
        let is_whole = self.images.len() == self.script.len();
        Ok(is_whole.then(|| Animation {
            frames: std::mem::take(&mut self.images),
            delay,
        }))
    }

    fn compute(&mut self) -> Result<()> {
        let setting = &self.script[self.subjects.len()].1;
        if !self.headless.advance().map_err(|error| error.at(setting))? {
            return Ok(());
        }
        let subject = self.headless.app.subject(self.kind)?;
        if self.motion == Motion::Phase
            && !matches!(&subject, Subject::View(picture) if picture.is_complex)
        {
            return Err(Error::input(
                "an animation needs a sweep, or the view of a complex field",
            ));
        }
        self.subjects.push(subject);
        match self.script.get(self.subjects.len()) {
            Some((next, _)) => self.headless.change(next.clone()),
            None => {
                self.share_colour_bar();
                self.share_axes();
            }
        }
        Ok(())
    }

    fn share_colour_bar(&mut self) {
        let bars = self.subjects.iter().filter_map(|subject| match subject {
            Subject::View(picture) => picture.scene.bar.as_ref(),
            Subject::Plot(_) => None,
        });
        let (mut low, mut least_peak, mut peak, mut log) = (f64::MAX, f64::MAX, f64::MIN, false);
        for bar in bars {
            (low, least_peak, peak) = (
                low.min(bar.range[0]),
                least_peak.min(bar.range[1]),
                peak.max(bar.range[1]),
            );
            log |= bar.log;
        }
        if self.view.range.is_some() || low > peak {
            return;
        }
        let is_spread = low >= 0.0 && peak > WIDE_SPREAD * least_peak;
        if *self.view.log.get_or_insert(log || is_spread) && low <= 0.0 {
            low = (least_peak / WIDE_SPREAD).max(peak / LOG_SPAN);
        }
        self.view.range = Some([low, peak]);
    }

    fn share_axes(&mut self) {
        let mut figures: Vec<_> = (self.subjects.iter_mut())
            .filter_map(|subject| {
                if let Subject::Plot(figure) = subject {
                    Some(figure)
                } else {
                    None
                }
            })
            .collect();
        let mut ranges = [[f64::MAX, f64::MIN]; 2];
        for figure in &figures {
            for ((range, [low, high]), axis) in ranges
                .iter_mut()
                .zip(figure.extents())
                .zip([&figure.x, &figure.y])
            {
                *range = [
                    range[0].min(axis.value(low)),
                    range[1].max(axis.value(high)),
                ];
            }
        }
        for figure in &mut figures {
            [figure.x.range, figure.y.range] = ranges.map(|range| range.map(Some));
        }
    }
}

fn phases(experiment: &Experiment) -> Vec<(Experiment, String)> {
    let mut still = Experiment {
        sweeps: Vec::new(),
        ..experiment.clone()
    };
    if still.view.field.part == ComplexPart::Modulus {
        still.view.field.part = ComplexPart::Real;
    }
    let at_phase = |frame: usize| {
        let degrees = 360 * frame / FRAMES_PER_PERIOD;
        still.view.field.phase = degrees as f64;
        (still.clone(), format!("phase {degrees}°"))
    };
    (0..FRAMES_PER_PERIOD).map(at_phase).collect()
}

fn cases(experiment: &Experiment, kind: SubjectKind) -> Result<Vec<(Experiment, String)>> {
    let count = experiment.sweep_size();
    if !(1..=MOST_CASES).contains(&count) {
        return Err(Error::limit(format!(
            "an animation needs a sweep of 1 to {MOST_CASES} cases, not {count}"
        )));
    }
    if kind == SubjectKind::Plot && experiment.view.plotted() == PlotName::Sweep {
        return Err(Error::input(
            "the sweep's plot shows all cases at once: animate another plot, or a 3D view",
        ));
    }
    let case = |index| {
        let case = experiment.sweep_case(index)?;
        let (view, pins) = (experiment.view.clone(), experiment.pins.clone());
        Ok((
            Experiment {
                view,
                pins,
                ..case.experiment
            },
            describe(experiment, &case.set, 0),
        ))
    };
    (0..count).map(case).collect()
}

impl Animation {
    /// Writes a GIF that repeats for ever. All frames share one palette, so that nothing still flickers.
    pub fn write(&self, path: &Path) -> Result<()> {
        let pixels = || self.frames.iter().flat_map(|frame| &frame.pixels);
        let stride = (pixels().count() / PALETTE_PIXELS) | 1;
        let some: Vec<[u8; 4]> = pixels().step_by(stride).copied().collect();
        let (quantiser, ground) = (
            color_quant::NeuQuant::new(1, 255, some.as_flattened()),
            some[0],
        );
        // The ground has the last entry to itself, so that white stays white on a slide.
        let palette = [&quantiser.color_map_rgb()[..], &ground[..3]].concat();
        let entry = |pixel: &[u8; 4]| {
            if *pixel == ground {
                u8::MAX
            } else {
                quantiser.index_of(pixel) as u8
            }
        };
        let [width, height] = self.frames[0].size.map(|side| side as u16);
        write_atomically(path, |file| {
            let encode = || {
                let mut encoder = gif::Encoder::new(file, width, height, &palette)?;
                encoder.set_repeat(gif::Repeat::Infinite)?;
                for image in &self.frames {
                    let entries: Vec<u8> = image.pixels.iter().map(entry).collect();
                    let frame = gif::Frame::from_indexed_pixels(width, height, entries, None);
                    encoder.write_frame(&gif::Frame {
                        delay: self.delay,
                        ..frame
                    })?;
                }
                encoder.into_inner().map(drop)
            };
            encode().map_err(std::io::Error::other)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::offscreen_for_test;

    #[test]
    fn a_sweep_s_frames_differ_under_one_colour_bar() {
        let Some(offscreen) = offscreen_for_test() else {
            return;
        };
        let text = "mesh = { shape = 'square', cells = 2 }\nrun = [{ preconditioner = 'direct' }]\n\
                    view.name = 'solution'\nsweep = [{ path = 'problem.beta', values = [1, 30] }]";
        let (experiment, size) = (Experiment::from_toml(text).unwrap(), [240, 160]);
        let mut recorder =
            Recorder::new(&experiment, SubjectKind::View, Motion::Sweep, size).unwrap();
        let mut advance = || {
            recorder
                .advance(&offscreen.gl, Some(""), size, Theme::Light)
                .unwrap()
        };
        let animation = std::iter::repeat_with(&mut advance)
            .flatten()
            .next()
            .unwrap();
        let Subject::View(first) = &recorder.subjects[0] else {
            panic!("a view")
        };
        assert_eq!(
            recorder.view.range,
            first.scene.bar.as_ref().map(|bar| bar.range)
        );

        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("sweep.gif");
        animation.write(&path).unwrap();
        let decoder = gif::Decoder::new(std::fs::File::open(path).unwrap()).unwrap();
        let frames: Vec<_> = decoder
            .into_iter()
            .map(|frame| frame.unwrap().buffer)
            .collect();
        assert!(frames.len() == 2 && frames[0] != frames[1]);
    }
}
