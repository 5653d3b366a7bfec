//! The flags of `mix` and `carpool`.

use wayfold_query::{CarpoolRequest, Dominance, Error, MixRequest, Request};

use crate::questions::Trip;

#[derive(clap::Args)]
#[group(skip)]
pub struct Mix {
    #[command(flatten)]
    trip: Trip,
    /// Search by every second of walking and driving, which takes about twice as long
    #[arg(long)]
    exact: bool,
    /// The most walking in a journey with a car and a ride [default: the set's]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    little_walk: Option<f64>,
    /// The most driving in a journey with a ride, unless the share allows more [default: the set's]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    little_car: Option<f64>,
    /// The same as a share of driving all the way [default: the set's]
    #[arg(long, value_name = "RATIO", allow_negative_numbers = true)]
    little_car_share: Option<f64>,
    /// Mix no car with rides where driving all the way takes less [default: the set's]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    short_drive: Option<f64>,
    /// The most walking in a journey without a car, but for the fastest [default: the set's]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    long_walk: Option<f64>,
}

impl Mix {
    pub fn request(self) -> Result<Request, Error> {
        let Trip { from, to, at } = self.trip;
        let mut request = MixRequest::new(from.parse()?, to.parse()?, at.parse()?);
        (request.exact, request.little_walk) = (self.exact, self.little_walk);
        (request.little_car, request.little_car_share) = (self.little_car, self.little_car_share);
        (request.short_drive, request.long_walk) = (self.short_drive, self.long_walk);
        Ok(Request::Mix(request))
    }
}

#[derive(clap::Args)]
#[group(skip)]
pub struct Carpool {
    /// Where the passenger starts: LAT,LON, stop:ID or a stop's name
    #[arg(long, value_name = "PLACE")]
    from: String,
    /// Where the passenger is going
    #[arg(long, value_name = "PLACE")]
    to: String,
    /// When the passenger can leave: 08:00 or 2027-03-02T08:00 where the feed is, or RFC 3339
    #[arg(long, value_name = "TIME", default_value = "now")]
    at: String,
    /// Where the driver starts
    #[arg(long, value_name = "PLACE")]
    driver_from: String,
    /// Where the driver is going
    #[arg(long, value_name = "PLACE")]
    driver_to: String,
    /// When the driver leaves [default: --at]
    #[arg(long, value_name = "TIME")]
    driver_at: Option<String>,
    /// The most that sharing may add to the driver's time, waiting included
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    driver_detour: Option<f64>,
    /// The circle in which the pick-up must be
    #[arg(long, value_name = "LAT,LON,METRES")]
    pick_up_area: Option<String>,
    /// The circle in which the drop-off must be
    #[arg(long, value_name = "LAT,LON,METRES")]
    drop_off_area: Option<String>,
    /// How far on foot the pick-up may be from --from
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    pick_up_walk: Option<f64>,
    /// How far on foot the drop-off may be from --to
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    drop_off_walk: Option<f64>,
    /// exact, or heuristic, which keeps fewer ways and may miss the best
    #[arg(long, value_name = "RULE", default_value_t)]
    dominance: Dominance,
}

impl Carpool {
    pub fn request(self) -> Result<Request, Error> {
        let passenger = [self.from.parse()?, self.to.parse()?];
        let driver = [self.driver_from.parse()?, self.driver_to.parse()?];
        let mut request = CarpoolRequest::new(passenger, driver, self.at.parse()?);
        request.driver_at = self.driver_at.map(|at| at.parse()).transpose()?;
        request.pick_up_area = self.pick_up_area.map(|area| area.parse()).transpose()?;
        request.drop_off_area = self.drop_off_area.map(|area| area.parse()).transpose()?;
        (request.pick_up_walk, request.drop_off_walk) = (self.pick_up_walk, self.drop_off_walk);
        (request.driver_detour, request.dominance) = (self.driver_detour, self.dominance);
        Ok(Request::Carpool(request))
    }
}
