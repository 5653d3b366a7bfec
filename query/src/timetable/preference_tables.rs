//! Checks the preferences of a request, and works out the tables by which searches follow them.

use wayfold_format::Id;
use wayfold_format::transit::patterns::MAX_RIDES;
use wayfold_format::transit::{AgencyId, ArchivedRiderDetails, FeedId, RouteId, Seconds};

use super::TransferGraph;
use super::pace::Pace;
use super::preferences::{LineFilter, Preferences, TripNeeds, WalkLimit};
use super::rider::{RiderPreferences, VehicleMode};
use crate::api::{Error, ErrorKind, quoted, within};
use crate::dataset::Transit;
use wayfold_format::limits::{CHANGE_SECONDS, WALK_KM_PER_HOUR, WALK_MINUTES};

/// The working memory that the [`Preferences`] of a question borrow.
#[derive(Default)]
pub(crate) struct PreferenceTables<'a> {
    routes: Vec<bool>,
    pace: Option<Pace<'a>>,
}

impl<'a> PreferenceTables<'a> {
    pub fn load(
        &mut self,
        transit: &'a Transit,
        asked: &RiderPreferences,
    ) -> Result<Preferences<'_>, Error> {
        let stored = TransferGraph::of(transit)?;
        let built = stored.built_for();
        let mut own = built;
        if let Some(rides) = asked.max_rides {
            own.max_rides = within("max_rides", rides.into(), [1.0, MAX_RIDES as f64])? as usize;
        }
        if let Some(speed) = asked.walk_speed {
            own.walking.speed =
                (1000.0 * within("walk_speed", speed, WALK_KM_PER_HOUR)?).round() as u32;
        }
        if let Some(seconds) = asked.change_time {
            own.change_time =
                Seconds::new(within("change_time", seconds.into(), CHANGE_SECONDS)? as i32);
        }
        let mut max_walk = Seconds::NEVER;
        if let Some(minutes) = asked.max_walk {
            max_walk =
                Seconds::new((60.0 * within("max_walk", minutes, WALK_MINUTES)?).round() as i32);
            own.walk_limit = WalkLimit::Plain(max_walk);
        }

        let changes_times = asked.wheelchair
            || (own.walking, own.change_time) != (built.walking, built.change_time);
        let walks = transit.walks.as_deref();
        if changes_times && walks.is_none() {
            let lack = "lengths of its walks, which wheelchair, walk_speed and change_time need";
            return Err(Error::not_built(lack, "transfers"));
        }
        let wheelchair = asked.wheelchair.then(|| details(transit, "wheelchair")).transpose()?;
        let drops_walks = max_walk < walks.map_or(Seconds::NEVER, |walks| walks.longest);
        self.pace = (changes_times || drops_walks).then(|| Pace {
            walking: own.walking,
            change_time: own.change_time,
            max_walk,
            wheelchair_boarding: wheelchair.map(|details| details.wheelchair_boarding.items()),
            stored,
        });

        self.load_routes(transit, asked)?;
        let &RiderPreferences { wheelchair, bicycle, .. } = asked;
        let needs = (wheelchair || bicycle).then(|| details(transit, "bicycle")).transpose()?;
        let filter = LineFilter {
            routes: &self.routes,
            bars_unknown_routes: asked
                .modes
                .as_ref()
                .is_some_and(|it| !it.contains(&VehicleMode::Other)),
            needs: needs.map(|details| TripNeeds { details, wheelchair, bicycle }),
            is_riders: needs.is_some() || !self.routes.is_empty(),
        };
        Ok(Preferences { filter, pace: self.pace.as_ref(), ..own })
    }

    /// Tells for each route whether it may be ridden, or leaves the table empty if the request names none.
    fn load_routes(&mut self, transit: &Transit, asked: &RiderPreferences) -> Result<(), Error> {
        let RiderPreferences { modes, exclude_routes, exclude_agencies, .. } = asked;
        let (timetable, allowed) = (&*transit.timetable, &mut self.routes);
        allowed.clear();
        if modes.is_none() && exclude_routes.is_empty() && exclude_agencies.is_empty() {
            return Ok(());
        }
        if modes.as_ref().is_some_and(Vec::is_empty) {
            return Err(Error::new(
                ErrorKind::Request,
                "modes is empty; name some, or leave it out",
            ));
        }
        let routes = timetable.routes.items();
        allowed.extend(routes.iter().map(|route| {
            let mode = VehicleMode::of_route_type(route.kind.to_native());
            modes.as_ref().is_none_or(|modes| modes.contains(&mode))
        }));
        let is_named = |name: &str, feed: FeedId, id: &str| {
            let qualifier = name.strip_suffix(id);
            qualifier == Some("")
                || qualifier.and_then(|it| it.strip_suffix(':')) == Some(timetable.feeds.get(feed))
        };
        for name in exclude_routes {
            let is_own =
                |at: usize| is_named(name, routes[at].feed, timetable.texts.get(routes[at].id));
            exclude(allowed, is_own, ["exclude_routes", "route_id", name])?;
        }
        for name in exclude_agencies {
            let details = details(transit, "exclude_agencies")?;
            let is_own = |at: usize| {
                let agency = details.routes.get(RouteId::at(at)).agency;
                agency != AgencyId::NONE
                    && is_named(
                        name,
                        routes[at].feed,
                        details.texts.get(details.agencies.get(agency).id),
                    )
            };
            exclude(allowed, is_own, ["exclude_agencies", "agency_id", name])?;
        }
        Ok(())
    }
}

/// Bars the routes that pass a test. There must be one, or else a mistyped id would go unnoticed.
fn exclude(
    allowed: &mut [bool],
    is_own: impl Fn(usize) -> bool,
    [field, column, name]: [&str; 3],
) -> Result<(), Error> {
    let own = allowed.iter_mut().enumerate().filter(|(at, _)| is_own(*at));
    if own.map(|(_, is_allowed)| *is_allowed = false).count() > 0 {
        return Ok(());
    }
    let message =
        format!("{field}: no route has the {column} {}; give ids as legs have them", quoted(name));
    Err(Error::new(ErrorKind::Request, message))
}

fn details<'a>(transit: &'a Transit, field: &str) -> Result<&'a ArchivedRiderDetails, Error> {
    let lack = || format!("details of its trips and stops, which {field} needs");
    transit.rider_details.as_deref().ok_or_else(|| Error::not_built(&lack(), "timetable"))
}
