//! Access and egress: the ways between the two places of a question and the stops.

mod endpoint;
mod ends;
mod stations;
mod vehicle;
mod walk_drawer;
mod walk_search;

pub use self::endpoint::Access;
pub(crate) use self::endpoint::AccessNetwork;
pub(crate) use self::ends::{DirectWalk, Ends, EndsView, Reach};
pub use self::stations::DrawnWalk;
pub use self::vehicle::AccessMode;
pub(crate) use self::vehicle::VehicleNetwork;
pub use self::walk_drawer::{WalkDrawer, WalkEnd};
pub use self::walk_search::{Walk, WalkNetwork, WalkSearch};
