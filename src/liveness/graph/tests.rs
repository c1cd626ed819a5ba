//! Each operation is compared with the same operation on sets of paths.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Field, Graph, GraphId, Graphs, Site, Uses};
use crate::alias::{BodyId, Offset, OpId};

const FIELDS: [i32; 3] = [0, 8, 16];
const DEPTH: usize = 4;
const USED: GraphId = GraphId::leaf(Uses::TEST);

type Paths = BTreeSet<Vec<i32>>;

/// The words of a graph, up to `DEPTH` fields.
fn paths(graph: &Graph) -> Paths {
    let (mut found, mut pending) = (Paths::new(), vec![(Vec::new(), vec![Graph::ROOT])]);
    while let Some((path, nodes)) = pending.pop() {
        for field in FIELDS.into_iter().filter(|_| path.len() < DEPTH) {
            let next = graph.step(&nodes, Offset::exact(field.into()));
            if !next.is_empty() {
                pending.push(([&path[..], &[field]].concat(), next));
            }
        }
        found.insert(path);
    }
    found
}

/// `x = y->field` at statement `site`, when `below` is live through `x`.
fn load(graphs: &mut Graphs, field: i32, site: u32, below: GraphId) -> GraphId {
    let sites = graphs.sites.one(Site::Use(BodyId(0), OpId(site)));
    graphs.prepend(Field::link(Offset::exact(field.into())), sites, below)
}

/// Few sites, so that labels repeat and nodes merge.
fn random(graphs: &mut Graphs, rng: &mut Rng, depth: u8) -> GraphId {
    match rng.u8(..3) {
        _ if depth == 0 => USED,
        0 => {
            let (a, b) = (random(graphs, rng, depth - 1), random(graphs, rng, depth - 1));
            graphs.union(a, b)
        }
        _ => {
            let below = random(graphs, rng, depth - 1);
            load(graphs, rng.choice(FIELDS).unwrap(), rng.u32(..3), below)
        }
    }
}

#[test]
fn no_operation_loses_a_path_and_every_graph_is_deterministic() {
    let (mut graphs, mut rng) = (Graphs::new(true), Rng::with_seed(1));
    for _ in 0..300 {
        let (a, b) = (random(&mut graphs, &mut rng, 5), random(&mut graphs, &mut rng, 5));
        let (of_a, of_b) = (paths(&graphs[a]), paths(&graphs[b]));

        let union = graphs.union(a, b);
        assert_eq!(union, graphs.union(b, a));
        assert!(paths(&graphs[union]).is_superset(&(&of_a | &of_b)));

        let loaded = load(&mut graphs, 8, 7, a);
        let shorter = of_a.iter().filter(|path| path.len() < DEPTH);
        let expected = shorter.map(|path| [&[8], &path[..]].concat()).chain([Vec::new()]);
        assert_eq!(paths(&graphs[loaded]), expected.collect());

        let killed = graphs.remove(a, &[], Offset::exact(8));
        let kept = of_a.iter().filter(|path| path.first() != Some(&8));
        assert_eq!(paths(&graphs[killed]), kept.cloned().collect());

        for id in 0..graphs[union].node_count() {
            let successors = graphs[union].successors(id as u16);
            let fields: BTreeSet<_> = successors.iter().map(|&next| graphs[union].node(next).field).collect();
            assert_eq!(fields.len(), successors.len());
        }
    }
}

/// The key idea of section 3.2: one field, read at two places, is no cycle.
#[test]
fn only_a_repeated_use_site_closes_a_cycle() {
    let mut graphs = Graphs::new(true);
    let inner = load(&mut graphs, 0, 1, USED);
    let twice = load(&mut graphs, 0, 2, inner);
    assert_eq!(paths(&graphs[twice]).len(), 3);
    let in_loop = load(&mut graphs, 0, 1, inner);
    assert_eq!((paths(&graphs[in_loop]).len(), graphs[in_loop].node_count()), (DEPTH + 1, 2));
}

/// The older form shares a node between all paths that have its label, and so invents `y->f->g`.
#[test]
fn nodes_are_not_shared_between_roots() {
    let lengths = [true, false].map(|deterministic| {
        let mut graphs = Graphs::new(deterministic);
        let below = load(&mut graphs, 8, 2, USED);
        let mut roots = [load(&mut graphs, 0, 1, below), load(&mut graphs, 0, 1, USED)];
        if !deterministic {
            graphs.share_nodes(&mut roots);
        }
        paths(&graphs[roots[1]]).len()
    });
    assert_eq!(lengths, [2, 3]);
}
