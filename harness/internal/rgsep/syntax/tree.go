// Package syntax parses annotation files into a tree. docs/annotations.md
// describes the language.
package syntax

import "fmt"

// Version is the version of the language, which a file may state.
const Version = 1

// A Pos is a line of an annotation file.
type Pos struct {
	File string
	Line int
	Text string
}

func (p Pos) String() string { return fmt.Sprintf("%s:%d", p.File, p.Line) }

// Errorf returns an error that names the line.
func (p Pos) Errorf(format string, args ...any) error {
	return fmt.Errorf("%v: %s", p, fmt.Sprintf(format, args...))
}

// A Keyword says what a declaration declares.
type Keyword string

// The keywords.
const (
	Const     Keyword = "const"
	Pred      Keyword = "pred"
	Invariant Keyword = "invariant"
	Temporal  Keyword = "temporal"
	Action    Keyword = "action"
	At        Keyword = "at"
	Region    Keyword = "region"
	Lock      Keyword = "lock"
	Use       Keyword = "use"
)

// A Decl is a declaration.
type Decl struct {
	Pos
	Keyword Keyword
	Name    string   // for a use, the file
	Params  []string // for a use, the names to take; empty for all of the file
	In      string   // the region in whose braces it stands, or ""
	By      []string // the methods that may perform an action; empty for all
	Body    *Node    // with a ~>, the state before
	After   *Node

	origin *Decl // as it was parsed, however often its file is used
}

// An Op says what a node is. For an operator it is the operator's spelling.
type Op string

// The nodes. Formulas and expressions share one grammar, and position tells
// them apart: [x] is a box where a formula belongs, and otherwise a list.
const (
	Name     Op = "name"
	Int      Op = "integer"
	String   Op = "string"
	Apply    Op = "call"   // Word(Kids...)
	Brackets Op = "[ ]"    // [Kids...]
	Box      Op = "[ ]_"   // [Kids[0]]_Word(Kids[1:]...)
	Fraction Op = "/"      // the share Word, such as 1/2, of Kids[0]
	Record   Op = "{ }"    // {Fields[i]: Kids[i]}
	Field    Op = "."      // Kids[0].Word
	Index    Op = "index"  // Kids[0][Kids[1]]
	Forall   Op = "forall" // forall Kids[0] in Kids[1]: Kids[2]
	Not      Op = "!"
	Implies  Op = "=>"
	Since    Op = "since"
	Or       Op = "|" // of any number of Kids
	Star     Op = "*" // likewise
	PointsTo Op = "|->"
	In       Op = "in"
	Equal    Op = "="
	Unequal  Op = "!="
	Less     Op = "<"
	AtMost   Op = "<="
	Greater  Op = ">"
	AtLeast  Op = ">="
	Cons     Op = "::"
	Concat   Op = "++"
	Plus     Op = "+"
	Minus    Op = "-"
)

// A Node is a formula or an expression.
type Node struct {
	Pos
	Op     Op
	Word   string // a name, or a string's value
	Int    int64
	Fields []string
	Kids   []*Node
}

// Walk calls visit on n and, where it returns true, on the nodes below.
func (n *Node) Walk(visit func(*Node) bool) {
	if n != nil && visit(n) {
		for _, kid := range n.Kids {
			kid.Walk(visit)
		}
	}
}

// Rewrite returns a copy of n in which each node, from the leaves up, is replaced by what
// change returns. The node that change is given is its own to alter.
func (n *Node) Rewrite(change func(*Node) *Node) *Node {
	if n == nil {
		return nil
	}
	clone := *n
	clone.Kids = make([]*Node, len(n.Kids))
	for i, kid := range n.Kids {
		clone.Kids[i] = kid.Rewrite(change)
	}
	return change(&clone)
}
