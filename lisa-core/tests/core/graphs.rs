//! The operations of control-flow graphs, and what the builder refuses.

use lisa_core::ir::{
    Access, Block, BlockId, BodyBuilder, Cfg, Cond, Edge, EdgeKind, IrError, Listing, Stmt,
    Terminator, Var,
};
use lisa_core::program::{Field, Kind, Method, Program};

fn block(end: Terminator) -> Block {
    let mut block = Block::default();
    block.end = end;
    block
}

/// `entry` branches to `left` and `right`, which both go to `exit`.
fn diamond() -> (Cfg, [BlockId; 4]) {
    let mut cfg = Cfg::new();
    let entry = cfg.entry();
    cfg[entry].end = Terminator::Branch(Cond::FALSE);
    let [left, right, exit] = [Terminator::Goto, Terminator::Goto, Terminator::Return(None)]
        .map(|end| cfg.add_block(block(end)));
    cfg.add_edge(entry, left, EdgeKind::True).unwrap();
    cfg.add_edge(entry, right, EdgeKind::False).unwrap();
    cfg.add_edge(left, exit, EdgeKind::Sequential).unwrap();
    cfg.add_edge(right, exit, EdgeKind::Sequential).unwrap();
    (cfg, [entry, left, right, exit])
}

fn sorted(blocks: impl IntoIterator<Item = BlockId>) -> Vec<BlockId> {
    let mut blocks: Vec<_> = blocks.into_iter().collect();
    blocks.sort();
    blocks
}

#[test]
fn answers_questions_on_its_shape() {
    let (cfg, [entry, left, right, exit]) = diamond();
    assert_eq!((cfg.block_count(), cfg.edge_count(), cfg.validate()), (4, 4, Ok(())));
    assert_eq!(sorted(cfg.followers(entry)), [left, right]);
    assert_eq!(sorted(cfg.predecessors(exit)), [left, right]);
    assert_eq!((sorted(cfg.entries()), sorted(cfg.exits())), (vec![entry], vec![exit]));
    assert_eq!(
        cfg.edges_between(entry, right).map(|edge| edge.kind).collect::<Vec<_>>(),
        [EdgeKind::False]
    );
    assert_eq!(
        [(entry, exit), (left, left), (exit, entry)].map(|(a, b)| cfg.distance(a, b)),
        [Some(2), Some(0), None]
    );
    assert_eq!(cfg.common_dominators(&[exit]), [entry, exit]);
    assert_eq!(cfg.common_dominators(&[left, right]), [entry]);
    assert_eq!(cfg, diamond().0);
}

#[test]
fn removal_keeps_other_ids_and_validation_notices() {
    let (mut cfg, [entry, left, right, exit]) = diamond();
    let edge = Edge { from: left, to: exit, kind: EdgeKind::Sequential };
    assert!(cfg.remove_edge(edge) && !cfg.contains_edge(edge) && !cfg.remove_edge(edge));
    assert_eq!(cfg.validate(), Err(IrError::WrongEdges(left)));
    assert_ne!(cfg, diamond().0);
    cfg.remove_from(right);
    assert_eq!(sorted(cfg.blocks()), [entry, left]);
    assert_eq!(cfg.add_edge(left, exit, EdgeKind::Sequential), Err(IrError::NoSuchBlock(exit)));
}

#[test]
fn simplifying_sends_edges_past_empty_blocks() {
    let (mut cfg, [entry, _, _, exit]) = diamond();
    cfg.simplify();
    assert_eq!(
        (sorted(cfg.blocks()), cfg.edges_between(entry, exit).count(), cfg.validate()),
        (vec![entry, exit], 2, Ok(()))
    );
}

#[test]
fn merging_copies_blocks_and_edges() {
    let (mut cfg, [entry, _, _, exit]) = diamond();
    let ids = cfg.merge(&diamond().0);
    assert_eq!((cfg.block_count(), cfg.edge_count()), (8, 8));
    assert_eq!(
        (cfg.distance(ids[&entry], ids[&exit]), cfg.distance(entry, ids[&exit])),
        (Some(2), None)
    );
}

#[test]
fn the_builder_refuses_open_blocks_and_unknown_variables() {
    let method = Method::new(Program::new().class_type("A"), "m", &[], None);
    assert!(matches!(BodyBuilder::new(&method).finish(), Err(IrError::WrongEdges(_))));
    let mut builder = BodyBuilder::new(&method);
    builder.ret(Some(Var::new(3).into()));
    assert!(matches!(builder.finish(), Err(IrError::BadVariable(_))));
}

#[test]
fn listings_keep_names_as_text() {
    let program = Program::new();
    let class = program.class_type("A\"]\u{1b}");
    let next = program.add_field(Field::new(class, "next\\l&", class));
    let method = Method::new(class, "m", &[], None);
    let mut builder = BodyBuilder::new(&method);
    let node = builder.local("node", Kind::Ref);
    builder.push(Stmt::Load(node, Access::Field(node, next)));
    builder.ret(None);
    let id = program.add_method(method);
    program.set_body(id, builder.finish().unwrap());
    let listing = Listing::new(&program, id).unwrap();
    let rows: Vec<String> = listing.text().lines().map(|row| row.trim().into()).collect();
    assert_eq!(rows, [r#"A"]\u{1b}.m()"#, "b0:", r"$1 = node.next\l&", "node = $1", "return"]);
    assert!(listing.dot().starts_with(r#"digraph "A\"]\\u{1b}.m()" {"#));
    assert!(listing.dot().contains(r"$1 = node.next\\l&amp;\l"));
}
