//! Car routes: whole requests, and bare searches on one and the same graph.

use wayfold_format::road::{Cost, DirectedEdge, EdgeId, Graph, Hierarchy, Network, StateId};
use wayfold_format::{Id, Set};
use wayfold_query::internal::{ChSearch, Dice, Roads, Seed};
use wayfold_query::{Engine, Place, RouteRequest, Wayfold};

use crate::report::{Contestant, race};
use crate::{Args, Result};

pub fn run(args: &Args) -> Result<()> {
    let (set, files) = (Wayfold::open(&args.out)?, Set::open(&args.out)?);
    let (network, graph) =
        (files.require::<Network>("roads")?, files.require::<Graph>("roads-car")?);
    let (roads, hierarchy) =
        (Roads::new(&network, &graph, None), files.require::<Hierarchy>("hierarchy-car")?);
    let usable: Vec<_> =
        EdgeId::all(network.edges.len()).filter(|&edge| graph.snappable.get(edge) != 0).collect();
    let mut dice = Dice::new(1);
    let pairs: Vec<_> = (0..args.count)
        .filter_map(|_| Some([*dice.pick(&usable)?, *dice.pick(&usable)?]))
        .collect();

    let request = |pair: &[EdgeId; 2]| {
        let [from, to] = pair.map(|edge| {
            Place::from(network.points.get(edge)[0].towards(network.points.get(edge)[1], 0.5))
        });
        let mut request = RouteRequest::new(from, to);
        request.engine = Engine::Ch;
        request
    };
    let (requests, mut searcher) = (pairs.iter().map(request).collect::<Vec<_>>(), set.searcher());
    searcher.route(&requests[0])?;
    race(
        "Car route with geometry, from coordinates",
        pairs.len(),
        vec![Contestant::new("wayfold ch", |question| searcher.route(&requests[question]))],
    );

    let state = |edge: EdgeId| {
        edge.directions()
            .into_iter()
            .map(|edge| graph.state_after.get(edge))
            .min()
            .unwrap_or_default()
    };
    let pairs: Vec<_> = pairs.iter().map(|pair| pair.map(state)).collect();
    let (mut search, mut path) = (ChSearch::default(), Vec::new());
    let mut ours = |question: usize| {
        let [source, target] = pairs[question]
            .map(|state| [Seed { state, cost: Cost::ZERO, edge: DirectedEdge::NONE }]);
        path.clear();
        search
            .search(&hierarchy, [&source, &target], Cost::INFINITE, &mut path)
            .map(|found| found.cost.milliseconds() as usize)
    };
    let mut input = fast_paths::InputGraph::new();
    for (tail, head, milliseconds) in arcs(roads) {
        input.add_edge(tail, head, milliseconds as usize);
    }
    input.freeze();
    let fast_graph = fast_paths::prepare(&input);
    let mut calculator = fast_paths::create_calculator(&fast_graph);
    let mut fast_paths = |question: usize| {
        let [source, target] = pairs[question].map(Id::index);
        calculator.calc_path(&fast_graph, source, target).map(|path| path.get_weight())
    };
    if let Some(question) =
        (0..pairs.len()).find(|&question| ours(question) != fast_paths(question))
    {
        return Err(
            format!("fast_paths finds another duration between {:?}", pairs[question]).into()
        );
    }
    race(
        "Bare search with its path, on the graph of turns",
        pairs.len(),
        vec![Contestant::new("wayfold ch", ours), Contestant::new("fast_paths", fast_paths)],
    );
    Ok(())
}

/// Tail, head and milliseconds.
fn arcs(roads: Roads) -> impl Iterator<Item = (usize, usize, u32)> {
    StateId::all(roads.graph.turns.len()).flat_map(move |state| {
        let turns = roads.graph.turns_from(state).filter(move |(turn, _)| turn.to != state);
        turns.map(move |(turn, cost)| {
            (state.index(), turn.to.index(), (cost + roads.edge_cost(turn.onto)).milliseconds())
        })
    })
}
