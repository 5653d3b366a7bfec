//! Generates the sample's roads, and writes them as a PBF file.

use std::io::{self, Write};

use rustc_hash::FxHashMap;
use wayfold_format::Point;

use super::region::{CENTRE, Crossing, EDGE, RIVER, Region, along};
use crate::osm::{Member, PbfWriter};
use crate::road::GENERATED;

/// Each town has this many node ids: its crossings, its interchange, then bends.
const IDS_PER_TOWN: usize = 4_096;
/// The index of the motorway interchange among a town's nodes.
const INTERCHANGE: usize = (EDGE + 1) * (EDGE + 1);
/// The interchange lies outside the ring's south-west corner, in blocks.
const INTERCHANGE_AT: [f64; 2] = [-4.0, -4.0];

/// The crossing beside which each town has a car park, which is that of its western station.
const CAR_PARK: Crossing = [0, 24];

struct SampleNode {
    point: Point,
    tag: Option<(&'static str, &'static str)>,
}

struct SampleWay {
    nodes: Vec<i64>,
    tags: Vec<(&'static str, String)>,
}

struct SampleRestriction {
    /// The value of its `restriction` tag.
    kind: &'static str,
    /// Each member with its role.
    members: Vec<(&'static str, Member)>,
}

/// One town's objects, with the roads that lead east and north from it.
#[derive(Default)]
struct Town {
    number: usize,
    nodes: Vec<SampleNode>,
    ways: Vec<SampleWay>,
    /// The way between two neighbouring crossings.
    blocks: FxHashMap<[Crossing; 2], i64>,
    restrictions: Vec<SampleRestriction>,
}

/// The OSM id of a town's node, way or relation of this index.
fn object_id(town: usize, index: usize) -> i64 {
    (town * IDS_PER_TOWN + index + 1) as i64
}

fn crossing_id(town: usize, [column, row]: Crossing) -> i64 {
    object_id(town, row * (EDGE + 1) + column)
}

pub(super) fn write(region: &Region, out: impl Write) -> io::Result<()> {
    // Tools expect all nodes before all ways. Drawing each town three times saves holding them all.
    let mut pbf = PbfWriter::new(out, GENERATED)?;
    let towns = || (0..region.towns).map(|number| Town::draw(region, number));
    for town in towns() {
        for (index, SampleNode { point, tag }) in town.nodes.iter().enumerate() {
            pbf.node(object_id(town.number, index), *point, tag.as_slice())?;
        }
    }
    for town in towns() {
        for (index, SampleWay { nodes, tags }) in town.ways.iter().enumerate() {
            let tags: Vec<_> = tags.iter().map(|(key, value)| (*key, value.as_str())).collect();
            pbf.way(object_id(town.number, index), nodes, &tags)?;
        }
    }
    for town in towns() {
        for (index, SampleRestriction { kind, members }) in town.restrictions.iter().enumerate() {
            pbf.relation(
                object_id(town.number, index),
                members,
                &[("type", "restriction"), ("restriction", kind)],
            )?;
        }
    }
    pbf.finish()
}

impl Town {
    fn draw(region: &Region, number: usize) -> Self {
        let mut town = Self { number, ..Self::default() };
        for (row, column) in (0..=EDGE).flat_map(|row| (0..=EDGE).map(move |column| (row, column)))
        {
            let signals =
                (row % 8 == 0 && column % 8 == 0).then_some(("highway", "traffic_signals"));
            town.nodes.push(SampleNode {
                point: region.point(number, region.crossing(number, [column, row])),
                tag: signals,
            });
        }
        town.nodes.push(SampleNode { point: region.point(number, INTERCHANGE_AT), tag: None });
        for axis in 0..2 {
            (0..=EDGE).for_each(|index| town.street(region, axis, index));
            town.country_roads(region, axis);
        }
        let point =
            region.point(number, region.crossing(number, CAR_PARK).map(|blocks| blocks + 0.3));
        town.nodes.push(SampleNode { point, tag: Some(("amenity", "parking")) });
        let river = (0..=8)
            .map(|step| {
                town.bend(
                    region,
                    [RIVER as f64 + 0.4 + 0.1 * (step % 3) as f64, step as f64 * 5.0 - 4.0],
                )
            })
            .collect();
        town.ways.push(SampleWay {
            nodes: river,
            tags: vec![("waterway", "river".into()), ("name", "Fold".into())],
        });
        town.ban_turns();
        town
    }

    /// Adds a node that only shapes a way, and gives its id.
    fn bend(&mut self, region: &Region, blocks: [f64; 2]) -> i64 {
        self.nodes.push(SampleNode { point: region.point(self.number, blocks), tag: None });
        object_id(self.number, self.nodes.len() - 1)
    }

    /// Adds the street that runs along `axis` at `index`, as one way for each block. Its class
    /// follows from its index: the ring is a trunk road, and every fourth street is more than a
    /// lane.
    fn street(&mut self, region: &Region, axis: usize, index: usize) {
        let (class, kind) = match index {
            0 | EDGE => ("trunk", "Road"),
            CENTRE => ("primary", "Avenue"),
            _ if index.is_multiple_of(8) => ("secondary", "Road"),
            _ if index.is_multiple_of(4) => ("tertiary", "Street"),
            _ => ("residential", "Lane"),
        };
        for step in 0..EDGE {
            let mut rng = region.rng([1 + axis, self.number, index, step]);
            let mut tags = vec![
                ("highway", class.into()),
                ("name", format!("{} {kind}", Region::street(axis, index))),
            ];
            let in_old_town = index.abs_diff(CENTRE) < 4 && (CENTRE - 4..RIVER).contains(&step);
            match (axis == 0 && step == RIVER, class) {
                (true, "residential") => continue,
                (true, "tertiary") => {
                    tags = vec![
                        ("highway", "footway".into()),
                        ("bridge", "yes".into()),
                        ("bicycle", "yes".into()),
                    ]
                }
                (true, _) => tags.push(("bridge", "yes".into())),
                (false, "residential") if in_old_town => {
                    tags.push(("oneway", if index.is_multiple_of(2) { "yes" } else { "-1" }.into()))
                }
                // Few lanes meet the ring, and many end in gardens or go on as paths.
                (false, "residential") if step == 0 || step == EDGE - 1 || rng.below(10) < 3 => {
                    continue;
                }
                (false, "residential") if rng.below(10) == 0 => {
                    tags = vec![("highway", "footway".into())]
                }
                (false, "trunk") => tags.push(("maxspeed", "80".into())),
                _ => {}
            }
            let ends = [step, step + 1].map(|step| along(axis, index, step));
            let [from, to] = ends.map(|end| region.crossing(self.number, end));
            let bend = self.bend(
                region,
                [0, 1].map(|axis| from[axis].midpoint(to[axis]) + (rng.unit() - 0.5) * 0.12),
            );
            self.blocks.insert(ends, object_id(self.number, self.ways.len()));
            self.ways.push(SampleWay {
                nodes: vec![
                    crossing_id(self.number, ends[0]),
                    bend,
                    crossing_id(self.number, ends[1]),
                ],
                tags,
            });
        }
    }

    /// Adds the roads to the next town along `axis`, and any motorway.
    fn country_roads(&mut self, region: &Region, axis: usize) {
        let town = self.number;
        let line = region.place(self.number)[1 - axis];
        let mut rng = region.rng([3, town, axis, 0]);
        let has_motorway = |line: usize| line.is_multiple_of(4);
        if axis == 0 && region.towns > 1 && region.place(town).into_iter().any(has_motorway) {
            let tags = vec![("highway", "motorway_link".into()), ("oneway", "no".into())];
            self.ways.push(SampleWay {
                nodes: vec![object_id(town, INTERCHANGE), crossing_id(town, [0, 0])],
                tags,
            });
        }
        let Some(next) = region.neighbour(town, axis) else { return };
        let mut winding = |this: &mut Self, at: f64, ahead: f64| {
            let offset = at + (rng.unit() - 0.5) * 4.0;
            this.bend(region, if axis == 0 { [ahead, offset] } else { [offset, ahead] })
        };
        for (index, class) in [
            (CENTRE, if line.is_multiple_of(2) { "primary" } else { "secondary" }),
            (EDGE - 8, "unclassified"),
        ] {
            let bend = winding(self, index as f64, EDGE as f64 + 7.0);
            let nodes = vec![
                crossing_id(town, along(axis, index, EDGE)),
                bend,
                crossing_id(next, along(axis, index, 0)),
            ];
            self.ways.push(SampleWay { nodes, tags: vec![("highway", class.into())] });
        }
        if has_motorway(line) {
            let nodes = vec![
                object_id(town, INTERCHANGE),
                winding(self, INTERCHANGE_AT[0], CENTRE as f64),
                object_id(next, INTERCHANGE),
            ];
            let limit = if line.is_multiple_of(16) { "140" } else { "120" };
            let number = format!("M{}", line / 2 + axis + 1);
            self.ways.push(SampleWay {
                nodes,
                tags: vec![
                    ("highway", "motorway".into()),
                    ("oneway", "no".into()),
                    ("maxspeed", limit.into()),
                    ("ref", number),
                ],
            });
        }
    }

    /// Adds turn restrictions of several kinds, one of them with via ways.
    fn ban_turns(&mut self) {
        let bans: [(&str, &[Crossing]); 5] = [
            ("no_left_turn", &[[15, 16], [16, 16], [16, 17]]),
            ("no_left_turn", &[[17, 16], [16, 16], [16, 15]]),
            ("only_straight_on", &[[8, 15], [8, 16], [8, 17]]),
            ("no_u_turn", &[[23, 16], [24, 16], [23, 16]]),
            ("no_right_turn", &[[23, 8], [24, 8], [24, 9], [24, 10], [24, 11], [24, 12], [25, 12]]),
        ];
        for (kind, path) in bans {
            let ways: Vec<_> = path
                .windows(2)
                .map(|ends| Member::Way(self.blocks[&[ends[0].min(ends[1]), ends[0].max(ends[1])]]))
                .collect();
            let mut members = vec![("from", ways[0])];
            members.extend(ways[1..ways.len() - 1].iter().map(|&way| ("via", way)));
            members.extend(
                (ways.len() == 2).then(|| ("via", Member::Node(crossing_id(self.number, path[1])))),
            );
            members.push(("to", ways[ways.len() - 1]));
            self.restrictions.push(SampleRestriction { kind, members });
        }
    }
}
