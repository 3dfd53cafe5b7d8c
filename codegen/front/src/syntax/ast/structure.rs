//! Files, packages, agents, procedures and the channels between them.

use super::{
    Connection, Expression, Name, SignalDefinition, SortDefinition, Start, State, Synonym, Text,
    Variable, View,
};
use crate::source::Span;
use crate::syntax::{Node, Rule, Tree};

views! {
    /// Anything that holds definitions.
    Container = file | package | system | block | process | procedure | composite;
    /// A definition, as it stands in its container.
    Member = signals | variables | composite | state | start | procedure | process | newtype
        | syntype | synonyms | timers | signal_list | connection | channel | connect | gate | block
        | system | package | use_clause | signal_set | parameters | returns | points
        | specialisation;
    UseClause = use_clause;
    /// `(1, 8)`.
    Instances = instances;
    /// Parameters that share a mode and a sort.
    ParameterGroup = parameter;
    Returns = returns;
    SignalList = signal_list;
    /// Signals and signal lists.
    SignalNames = signal_names;
    Channel = channel;
    Path = path;
    Endpoint = endpoint;
    /// `connect Outer and Inner`.
    ChannelConnect = connect;
    Gate = gate;
    GateSide = gate_side;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ContainerKind {
    File,
    Package,
    System,
    Block,
    Process,
    Procedure,
    Composite,
}

impl ContainerKind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::File => "file",
            Self::Package => "package",
            Self::System => "system",
            Self::Block => "block",
            Self::Process => "process",
            Self::Procedure => "procedure",
            Self::Composite => "composite state",
        }
    }

    pub fn is_agent(self) -> bool {
        matches!(self, Self::System | Self::Block | Self::Process)
    }
}

pub enum Definition<'t> {
    Container(Container<'t>),
    Use(UseClause<'t>),
    Sort(SortDefinition<'t>),
    Synonyms(Vec<Synonym<'t>>),
    Variables(Vec<Variable<'t>>),
    Signals(Vec<SignalDefinition<'t>>),
    Timers(Vec<SignalDefinition<'t>>),
    SignalList(SignalList<'t>),
    SignalSet(SignalNames<'t>),
    Channel(Channel<'t>),
    Connect(ChannelConnect<'t>),
    Gate(Gate<'t>),
    /// [`Container::parameters`] gives them.
    Parameters,
    Returns,
    /// The entry or exit points of a composite state.
    Points,
    /// `inherits`, which [`Container::bases`] gives.
    Specialisation,
    Start(Start<'t>),
    Connection(Connection<'t>),
    State(State<'t>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    In,
    InOut,
    Out,
}

impl Tree {
    /// `None` for ASN.1.
    pub fn sdl_file(&self) -> Option<Container<'_>> {
        Container::cast(self.root())
    }

    /// All containers, at any depth.
    pub fn containers(&self) -> impl Iterator<Item = Container<'_>> {
        self.all_nodes().filter_map(Container::cast)
    }

    pub fn use_clauses(&self) -> impl Iterator<Item = UseClause<'_>> {
        self.all_nodes().filter_map(UseClause::cast)
    }
}

impl<'t> Container<'t> {
    pub fn kind(self) -> ContainerKind {
        match self.0.rule() {
            Rule::package => ContainerKind::Package,
            Rule::system => ContainerKind::System,
            Rule::block => ContainerKind::Block,
            Rule::process => ContainerKind::Process,
            Rule::procedure => ContainerKind::Procedure,
            Rule::composite => ContainerKind::Composite,
            _ => ContainerKind::File,
        }
    }

    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    /// The name after its closing keyword.
    pub fn closing(self) -> Option<Name<'t>> {
        self.0.last_children().find_map(closing_name)
    }

    pub fn members(self) -> impl Iterator<Item = Member<'t>> + Clone {
        self.0.views()
    }

    pub fn containers(self) -> impl Iterator<Item = Container<'t>> + Clone {
        self.0.views()
    }

    /// The operators with a body in its sorts.
    pub fn operators(self) -> impl Iterator<Item = Container<'t>> {
        self.0.views().flat_map(SortDefinition::operators)
    }

    pub fn containers_of(self, kind: ContainerKind) -> impl Iterator<Item = Container<'t>> {
        self.containers().filter(move |inner| inner.kind() == kind)
    }

    pub fn starts(self) -> impl Iterator<Item = Start<'t>> {
        self.0.views()
    }

    pub fn states(self) -> impl Iterator<Item = State<'t>> {
        self.0.views()
    }

    /// The names that its inputs take, at any depth.
    pub fn input_names(self) -> Vec<Name<'t>> {
        let mut names = Vec::new();
        self.0.visit(&mut |part| {
            names.extend((part.rule() == Rule::stimulus).then(|| part.name()));
        });
        names
    }

    /// `process type` and the like.
    pub fn is_type(self) -> bool {
        self.0
            .children()
            .take(3)
            .any(|child| child.rule() == Rule::agent_type)
    }

    /// What it inherits from. It is an error if there are several.
    pub fn bases(self) -> impl Iterator<Item = Name<'t>> {
        self.0.all(Rule::specialisation).map(Node::name)
    }

    /// Each `State : Type` in its own states and transitions.
    pub fn typed_states(self) -> Vec<[Name<'t>; 2]> {
        let mut found = Vec::new();
        let flows = self
            .0
            .children()
            .filter(|child| Container::cast(*child).is_none());
        flows.for_each(|flow| flow.visit(&mut |part| found.extend(part.typed_states())));
        found
    }

    /// The states that it names at any depth, and the types that it gives them.
    pub fn state_names(self) -> [Vec<Name<'t>>; 2] {
        let mut states = Vec::new();
        let mut types = Vec::new();
        self.0.visit(&mut |part| {
            types.extend(part.typed_states().map(|[_, name]| name));
            match part.rule() {
                Rule::state => states.extend(part.views::<Name<'t>>()),
                Rule::nextstate => states.extend(part.view::<Name<'t>>()),
                _ => {}
            }
        });
        [states, types]
    }

    pub fn is_referenced(self) -> bool {
        // Parameters may be repeated after it.
        let mut heading = self.0.children().take(5);
        self.ends_with(Rule::REFERENCED) || heading.any(|node| node.rule() == Rule::REFERENCED)
    }

    pub fn is_external(self) -> bool {
        self.ends_with(Rule::EXTERNAL)
    }

    fn ends_with(self, keyword: Rule) -> bool {
        self.0.last_children().any(|child| child.rule() == keyword)
    }

    pub fn is_operator(self) -> bool {
        self.0.child(0).rule() == Rule::OPERATOR
    }

    pub fn is_exported(self) -> bool {
        self.0.child(0).rule() == Rule::EXPORTED
    }

    pub fn is_aggregation(self) -> bool {
        self.0.child(1).rule() == Rule::AGGREGATION
    }

    /// The `T` of `process P : T`.
    pub fn type_name(self) -> Option<Name<'t>> {
        self.0.name_in(Rule::typed)
    }

    pub fn instances(self) -> Option<Instances<'t>> {
        self.0.view()
    }

    /// Each parameter, with the group that gives its mode and sort.
    pub fn parameters(self) -> Vec<(Name<'t>, ParameterGroup<'t>)> {
        let listed = self.0.all(Rule::parameters).flat_map(Node::views);
        let groups = self.parameters_in_brackets().chain(listed);
        let named = |group: ParameterGroup<'t>| group.0.views().map(move |name| (name, group));
        groups.flat_map(named).collect()
    }

    pub fn parameters_in_brackets(self) -> impl Iterator<Item = ParameterGroup<'t>> {
        self.0.views()
    }

    pub fn returns(self) -> Option<Returns<'t>> {
        self.0.view()
    }
}

impl<'t> Node<'t> {
    fn typed_states(self) -> impl Iterator<Item = [Name<'t>; 2]> {
        let names_states = matches!(self.rule(), Rule::state | Rule::nextstate);
        let pairs = self.children().zip(self.children().skip(1));
        let pairs = pairs.take_while(move |_| names_states);
        let typed = pairs.filter(|(_, after)| after.rule() == Rule::typed);
        typed.map(|(state, typed)| [Name(state), typed.name()])
    }

    /// Enough of them to hold a closing keyword, a name, a remark and a `;`.
    fn last_children(self) -> impl Iterator<Item = Node<'t>> {
        self.children().rev().take(3)
    }
}

fn closing_name(node: Node<'_>) -> Option<Name<'_>> {
    (node.rule() == Rule::closing).then(|| node.name())
}

impl<'t> Member<'t> {
    pub fn definition(self) -> Definition<'t> {
        let node = self.0;
        match node.rule() {
            Rule::use_clause => Definition::Use(UseClause(node)),
            Rule::newtype | Rule::syntype => Definition::Sort(SortDefinition(node)),
            Rule::synonyms => Definition::Synonyms(node.views().collect()),
            Rule::variables => Definition::Variables(node.views().collect()),
            Rule::signals => Definition::Signals(node.views().collect()),
            Rule::timers => Definition::Timers(node.views().collect()),
            Rule::signal_list => Definition::SignalList(SignalList(node)),
            Rule::signal_set => Definition::SignalSet(SignalNames(node.child(1))),
            Rule::channel => Definition::Channel(Channel(node)),
            Rule::connect => Definition::Connect(ChannelConnect(node)),
            Rule::gate => Definition::Gate(Gate(node)),
            Rule::parameters => Definition::Parameters,
            Rule::returns => Definition::Returns,
            Rule::points => Definition::Points,
            Rule::specialisation => Definition::Specialisation,
            Rule::start => Definition::Start(Start(node)),
            Rule::connection => Definition::Connection(Connection(node)),
            Rule::state => Definition::State(State(node)),
            _ => Definition::Container(Container(node)),
        }
    }

    /// Its own name and the one after its closing keyword, if it has both.
    pub fn name_and_closing(self) -> Option<(Name<'t>, Name<'t>)> {
        let closing = self.0.last_children().find_map(closing_name)?;
        let name = self.0.view().filter(|_| self.0.rule() != Rule::state)?;
        Some((name, closing))
    }
}

impl<'t> UseClause<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    /// OpenGEODE names an ASN.1 file there.
    pub fn remark(self) -> Option<Text<'t>> {
        self.0.remark()
    }
}

impl<'t> Instances<'t> {
    pub fn initial(self) -> Option<Expression<'t>> {
        self.0.all(Rule::slot).next()?.value()
    }

    pub fn maximum(self) -> Option<Expression<'t>> {
        self.0.all(Rule::slot).nth(1)?.value()
    }
}

impl<'t> ParameterGroup<'t> {
    pub fn mode(self) -> Mode {
        match self.0.child(0).rule() {
            Rule::IN_OUT => Mode::InOut,
            Rule::OUT => Mode::Out,
            _ => Mode::In,
        }
    }

    pub fn sort(self) -> Name<'t> {
        self.0.last_child().name()
    }
}

impl<'t> Returns<'t> {
    /// The variable of `returns Name Sort`.
    pub fn name(self) -> Option<Name<'t>> {
        self.0.view()
    }

    pub fn sort(self) -> Name<'t> {
        self.0.name_in(Rule::sort).unwrap_or(self.0.name())
    }
}

impl<'t> SignalList<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn signals(self) -> SignalNames<'t> {
        SignalNames(self.0.child(3))
    }
}

impl<'t> SignalNames<'t> {
    pub fn names(self) -> impl Iterator<Item = Name<'t>> {
        self.0.views()
    }
}

impl<'t> Channel<'t> {
    pub fn name(self) -> Option<Name<'t>> {
        self.0.view()
    }

    pub fn paths(self) -> impl Iterator<Item = Path<'t>> {
        self.0.views()
    }
}

impl<'t> Path<'t> {
    pub fn from(self) -> Endpoint<'t> {
        Endpoint(self.0.child(1))
    }

    pub fn to(self) -> Endpoint<'t> {
        Endpoint(self.0.child(3))
    }

    pub fn signals(self) -> Option<SignalNames<'t>> {
        self.0.view()
    }
}

impl<'t> Endpoint<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn gate(self) -> Option<Name<'t>> {
        self.0.views().nth(1)
    }
}

impl<'t> ChannelConnect<'t> {
    pub fn outer(self) -> impl Iterator<Item = Name<'t>> {
        self.0.child(1).views()
    }

    pub fn inner(self) -> impl Iterator<Item = Name<'t>> {
        self.0.child(3).views()
    }
}

impl<'t> Gate<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn sides(self) -> impl Iterator<Item = GateSide<'t>> {
        self.0.views()
    }
}

impl<'t> GateSide<'t> {
    pub fn is_out(self) -> bool {
        self.0.has(Rule::OUT)
    }

    pub fn signals(self) -> Option<SignalNames<'t>> {
        self.0.view()
    }
}

/// The ASN.1 files that OpenGEODE's layout comments name.
pub fn files_in_comments(tree: &Tree) -> impl Iterator<Item = (String, Span)> {
    tree.comments().iter().filter_map(|span| {
        let (_, rest) = tree.text(*span).split_once("Geode ASNFilename")?;
        Some((rest.split('\'').nth(1)?.to_owned(), *span))
    })
}
