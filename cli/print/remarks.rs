//! What there is to say beside an answer.

use wayfold_query::{Answer, Wayfold};

pub fn warnings<'a>(answer: &'a Answer) -> &'a [String] {
    match answer {
        Answer::Mix(mix) => &mix.warnings,
        Answer::Carpool(carpool) => &carpool.warnings,
        Answer::Policy(policy) => &policy.warnings,
        _ => &[],
    }
}

/// Why an answer has no route or journey, if it has none.
pub fn nothing(set: &Wayfold, answer: &Answer) -> Option<String> {
    Some(match (answer, set.service_dates()) {
        (Answer::Route(answer), _) if answer.routes.is_empty() => "No route.".into(),
        (Answer::Plan(plan), Some([first, last])) if plan.journeys.is_empty() => {
            format!(
                "No journey joins them within the horizon of that time. (The timetable covers {first} to {last}.)"
            )
        }
        (Answer::Options(options), Some([first, last])) if options.journeys.is_empty() => {
            format!(
                "The path table has no journey within the horizon of that time; `plan` may find one. (The timetable covers {first} to {last}.)"
            )
        }
        (Answer::Mix(mix), _) if mix.journeys.is_empty() => {
            "No journey joins them within the horizon of that time, by any mode.".into()
        }
        (Answer::Carpool(carpool), _) if carpool.driver.alone_seconds.is_none() => {
            "The driver has no route.".into()
        }
        (Answer::Carpool(carpool), _) if carpool.pick_up.is_none() => {
            "They cannot share: no pick-up and drop-off are within reach of both, and within the limits.".into()
        }
        (Answer::Robust(robust), _) if robust.journeys.is_empty() && robust.plain.is_some() => {
            "No journey keeps that bound in every scenario; leave it out to see those that there are.".into()
        }
        (Answer::Robust(robust), _) if robust.journeys.is_empty() => {
            "No journey joins them within the horizon of that time.".into()
        }
        (Answer::Policy(policy), _) if policy.depart.is_none() => match policy.deadline {
            Some(_) => "There is no chance of being there by then.".into(),
            None => "No lines that run at that time join them, within the cap on changes; `plan` may find a journey.".into(),
        },
        (Answer::Audit(audit), _) if audit.journey_count == 0 => "No question has a journey with a ride.".into(),
        _ => return None,
    })
}
