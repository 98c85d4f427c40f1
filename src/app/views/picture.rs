//! What a view hands to the viewport: a scene or two, and what to say about the things in them.

use std::sync::Arc;

use crate::control::text;
use crate::scene::{Hit, Key, Scene};

type Tip = Box<dyn Fn(&Hit) -> Option<String> + Send + Sync>;

pub struct Picture {
    pub scene: Scene,
    /// A second scene at the right, such as the mesh beside a chart.
    pub beside: Option<Scene>,
    /// What the window asks for in place of that scene's title. A saved figure has the title.
    pub prompt: Option<&'static str>,
    /// Whether the cells' edges are drawn, unless the user has chosen.
    pub mesh_edges: bool,
    /// Whether it shows a complex field, which has a phase.
    pub is_complex: bool,
    pub has_field_lines: bool,
    /// The picture of a pinned result, if the second scene is a copy of its first.
    pub pinned: Option<Arc<Self>>,
    tips: Vec<Tip>,
}

impl Picture {
    pub fn new(scene: Scene) -> Self {
        let (mesh_edges, is_complex, has_field_lines) = Default::default();
        Self {
            scene,
            beside: None,
            prompt: None,
            mesh_edges,
            is_complex,
            has_field_lines,
            pinned: None,
            tips: Vec::new(),
        }
    }

    /// The first scenes of two pictures of one view. If they show the same quantity, they share a colour bar.
    pub fn side_by_side(
        present: Arc<Self>,
        pinned: Arc<Self>,
        label: &str,
        difference: &str,
    ) -> Self {
        let (mut first, mut second) = (present.scene.clone(), pinned.scene.clone());
        let remark = if difference.is_empty() {
            String::new()
        } else {
            format!(" ({difference})")
        };
        second.title = if second.title == first.title && !difference.is_empty() {
            format!("{label}: {difference}")
        } else {
            format!("{label}{remark}: {}", second.title)
        };
        if let (Some(bar), Some(other)) = (&mut first.bar, &second.bar)
            && bar.title == other.title
        {
            bar.range = [
                bar.range[0].min(other.range[0]),
                bar.range[1].max(other.range[1]),
            ];
            bar.log |= other.log;
            second.bar = None;
        }
        if second.bar.is_none() {
            let mut keys = std::mem::take(&mut second.keys);
            keys.retain(|key| first.keys.iter().all(|own| own.text != key.text));
            first.keys.extend(keys.into_iter().map(|key| Key {
                text: format!("{label}: {}", key.text),
                ..key
            }));
        }
        let (mesh_edges, is_complex) = (present.mesh_edges, present.is_complex);
        let mut pair = Self {
            beside: Some(second),
            pinned: Some(pinned),
            mesh_edges,
            is_complex,
            ..Self::new(first)
        };
        pair.explain(move |hit| present.tip(hit));
        pair
    }

    pub fn scenes(&self) -> impl Iterator<Item = &Scene> {
        std::iter::once(&self.scene).chain(&self.beside)
    }

    /// Empty if there is no second scene.
    pub fn beside_title(&self) -> &str {
        self.beside.as_ref().map_or("", |scene| &scene.title)
    }

    /// The lines above the two scenes in the window.
    pub fn live_titles(&self) -> [&str; 2] {
        [
            &self.scene.title,
            self.prompt.unwrap_or(self.beside_title()),
        ]
    }

    /// A picture whose tooltip gives the value under the pointer, by the colour bar's name for it.
    pub fn with_value_tips(scene: Scene) -> Self {
        let quantity = scene
            .bar
            .as_ref()
            .map(|bar| bar.title.clone())
            .unwrap_or_default();
        let mut picture = Self::new(scene);
        picture.explain(move |hit| Some(format!("{quantity} = {}", text::number(hit.value?))));
        picture
    }

    /// Adds a source of tooltips. It runs on the UI thread, so it only looks things up.
    pub fn explain(&mut self, tip: impl Fn(&Hit) -> Option<String> + Send + Sync + 'static) {
        self.tips.push(Box::new(tip));
    }

    /// The tooltip for a thing under the pointer.
    pub fn tip(&self, hit: &Hit) -> Option<String> {
        self.tips.iter().find_map(|tip| tip(hit))
    }
}
