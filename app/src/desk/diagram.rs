//! A workflow as a picture: its states in a row, steps onward above them and steps back below.

use leptos::prelude::*;
use library::{Transition, Workflow};

const PITCH: usize = 270;
const BOX: [usize; 2] = [140, 40];
const LANE: usize = 44;

/// One arrow, between two places in the row, at a distance from it.
struct Arrow<'w> {
    from: usize,
    to: usize,
    lane: usize,
    step: &'w Transition,
}

fn arrows(workflow: &Workflow) -> Vec<Arrow<'_>> {
    let place =
        |name: &String| workflow.states.iter().position(|own| own.name == *name).unwrap_or(0);
    let all = workflow.transitions.iter().flat_map(|step| {
        step.from.iter().map(move |from| Arrow {
            from: place(from),
            to: place(&step.to),
            lane: 0,
            step,
        })
    });
    let (mut all, mut placed): (Vec<_>, Vec<Arrow<'_>>) = (all.collect(), Vec::new());
    all.sort_by_key(|own| own.from.abs_diff(own.to));
    for arrow in all {
        let span = |own: &Arrow<'_>| {
            [
                2 * own.from.min(own.to) + usize::from(own.from != own.to),
                2 * own.from.max(own.to) + usize::from(own.from == own.to),
            ]
        };
        let meets = |other: &&Arrow<'_>| {
            (other.to > other.from) == (arrow.to > arrow.from)
                && span(other)[0] <= span(&arrow)[1]
                && span(&arrow)[0] <= span(other)[1]
        };
        let lane = 1 + placed.iter().filter(meets).map(|own| own.lane).max().unwrap_or(0);
        placed.push(Arrow { lane, ..arrow });
    }
    placed
}

pub fn diagram(workflow: &Workflow, current: Option<&str>) -> AnyView {
    let arrows = arrows(workflow);
    let depth = |onward: bool| {
        arrows
            .iter()
            .filter(|own| (own.to > own.from) == onward)
            .map(|own| own.lane)
            .max()
            .unwrap_or(0)
            * LANE
    };
    let (top, centre) = (depth(true) + 24, |place: usize| PITCH * place + BOX[0] / 2 + 20);
    let (width, height) =
        (centre(workflow.states.len() - 1) + BOX[0] / 2 + 20, top + BOX[1] + depth(false) + 24);
    let state = |(place, own): (usize, &library::Stage)| {
        view! {
            <g class={if current == Some(&*own.name) { "state current" } else { "state" }}>
                <rect x={centre(place) - BOX[0] / 2} y=top width=BOX[0] height=BOX[1] rx="5" stroke-dasharray=own.holds_text().then_some("5 3")></rect>
                <text x=centre(place) y={top + 25}>{own.name.clone()}</text>
            </g>
        }
    };
    let arrow = |own: &Arrow<'_>| {
        // Outer lanes begin nearer the middle of their box, so that no two arrows cross there.
        let (shift, onward) = (60usize.saturating_sub(14 * own.lane).max(6), own.to > own.from);
        let (start, end) = if onward {
            (centre(own.from) + shift, centre(own.to) - shift)
        } else {
            (centre(own.from) - shift, centre(own.to) + shift)
        };
        let (edge, level, tip) = if onward {
            (top, top - own.lane * LANE, -7)
        } else {
            (top + BOX[1], top + BOX[1] + own.lane * LANE, 7)
        };
        let detail = [own.step.role.key()]
            .into_iter()
            .chain(own.step.actions.iter().map(|action| action.key()))
            .collect::<Vec<_>>()
            .join(" · ");
        view! {
            <g class="step">
                <path d=format!("M{start} {edge}V{level}H{end}V{edge}m-4 {tip}l4 {}l4 {tip}", -tip)></path>
                <text x={(start + end) / 2} y={level - 5}>{own.step.name.clone()}</text>
                <text class="detail" x={(start + end) / 2} y={level + 13}>{detail}</text>
            </g>
        }
    };
    let words = arrows.iter().map(|own| {
        format!(
            "{}: from {} to {}, by the {}.",
            own.step.name, workflow.states[own.from].name, own.step.to, own.step.role
        )
    });
    let (label, drawn) =
        (words.collect::<Vec<_>>().join(" "), arrows.iter().map(arrow).collect_view());
    view! {
        <div class="scroll" tabindex="0">
            <svg class="diagram" role="img" aria-label=label width=width height=height>
                {drawn}
                {workflow.states.iter().enumerate().map(state).collect_view()}
            </svg>
        </div>
        {workflow.states.iter().any(library::Stage::holds_text).then(|| super::controls::aside("In a state with a dashed edge, readers of a published book go on seeing its approved text."))}
    }
    .into_any()
}
