//! The binary operators, and the two sorts of thing that they give.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Less,
    AtMost,
    Equal,
    Unequal,
    Greater,
    AtLeast,
    And,
    Or,
    Implies,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OperatorKind {
    Arithmetic,
    Comparison,
    Connective,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Number,
    Condition,
}

impl Operator {
    pub fn kind(self) -> OperatorKind {
        use Operator::*;
        match self {
            Add | Subtract | Multiply | Divide | Remainder => OperatorKind::Arithmetic,
            Less | AtMost | Equal | Unequal | Greater | AtLeast => OperatorKind::Comparison,
            And | Or | Implies => OperatorKind::Connective,
        }
    }

    /// Whether some pair of integers gives no result.
    pub fn is_partial(self) -> bool {
        use Operator::*;
        match self {
            Divide | Remainder => true,
            Add | Subtract | Multiply | And | Or | Implies => false,
            Less | AtMost | Equal | Unequal | Greater | AtLeast => false,
        }
    }

    /// The value of a connective whose left side is enough to know it.
    pub fn settled_by(self, left: bool) -> Option<bool> {
        let is_enough = self.kind() == OperatorKind::Connective && left == (self == Operator::Or);
        is_enough.then_some(self != Operator::And)
    }

    /// The comparison that is true where this one is false.
    pub fn opposite(self) -> Option<Operator> {
        use Operator::*;
        self.partner(&[(Less, AtLeast), (AtMost, Greater), (Equal, Unequal)])
    }

    /// The comparison that says the same with its sides exchanged.
    pub fn converse(self) -> Operator {
        use Operator::*;
        self.partner(&[(Less, Greater), (AtMost, AtLeast)]).unwrap_or(self)
    }

    fn partner(self, pairs: &[(Operator, Operator)]) -> Option<Operator> {
        let mut both_ways = pairs.iter().flat_map(|&(one, other)| [(one, other), (other, one)]);
        both_ways.find(|(own, _)| *own == self).map(|(_, partner)| partner)
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Multiply => "*",
            Operator::Divide => "/",
            Operator::Remainder => "%",
            Operator::Less => "<",
            Operator::AtMost => "<=",
            Operator::Equal => "=",
            Operator::Unequal => "!=",
            Operator::Greater => ">",
            Operator::AtLeast => ">=",
            Operator::And => "and",
            Operator::Or => "or",
            Operator::Implies => "->",
        }
    }
}
