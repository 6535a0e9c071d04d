package rewrite

import (
	"fmt"
	"go/ast"
	"strings"
)

// selectStatement turns a select into a switch on the case that the hook chooses. A break, and a
// label, mean the same in both.
func (r *rewriter) selectStatement(s *ast.SelectStmt) string {
	var names, cases []string
	var clauses strings.Builder
	hasDefault := "0 != 0" // the file may have its own meaning for false
	for _, statement := range s.Body.List {
		clause := statement.(*ast.CommClause)
		if clause.Comm == nil {
			hasDefault = "0 == 0"
			clauses.WriteString("default:")
		} else {
			name := r.newName()
			begin, finish := r.communication(clause.Comm, name)
			fmt.Fprintf(&clauses, "case %d: %s%s", len(names), r.line(clause.Pos()), finish)
			names, cases = append(names, name), append(cases, r.line(clause.Comm.Pos())+begin)
		}
		end := clause.Colon + 1
		clauses.WriteString(r.line(end))
		for _, inner := range clause.Body {
			clauses.WriteString(r.between(end, inner.Pos()) + r.node(inner))
			end = inner.End()
		}
		clauses.WriteString("\n")
	}
	if hasDefault == "0 != 0" { // so that it is a terminating statement if the select was
		clauses.WriteString("default: select {}")
	}
	header := r.line(s.Pos()) + hook("Select", append([]string{hasDefault}, names...)...)
	if names != nil {
		header = strings.Join(names, ", ") + " := " + strings.Join(cases, ", ") + "; " + header
	}
	return "switch " + header + " {" + clauses.String() + "}" + r.line(s.End())
}

// communication returns the text that makes a case, and the statement that takes its results from
// the variable of that name.
func (r *rewriter) communication(s ast.Stmt, name string) (begin, finish string) {
	from := func(receive ast.Expr) string { return r.wrap("From", ast.Unparen(receive).(*ast.UnaryExpr).X) }
	switch s := s.(type) {
	case *ast.SendStmt:
		return r.wrap("To", s.Chan) + ".Case(" + r.node(s.Value) + ")", ""
	case *ast.AssignStmt:
		var targets []string
		for _, e := range s.Lhs {
			target, _ := r.target(e)
			targets = append(targets, target)
		}
		results := []string{name + ".Value", untyped(name + ".OK")}[:len(targets)]
		return from(s.Rhs[0]), strings.Join(targets, ", ") + " " + s.Tok.String() + " " + strings.Join(results, ", ") + ";"
	}
	return from(s.(*ast.ExprStmt).X), ""
}
