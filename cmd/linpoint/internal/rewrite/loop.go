package rewrite

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

// rangeStatement turns a range over a map, a channel or the items of a slice into a three-clause
// loop, each turn of which calls a hook.
func (r *rewriter) rangeStatement(s *ast.RangeStmt) string {
	switch t := core(r.Info.TypeOf(s.X)).(type) {
	case *types.Map:
		return r.loop(s, hook("RangeMap", r.node(s.X)), r.site(s.X))
	case *types.Chan:
		return r.loop(s, hook("RangeChannel", r.node(s.X)), r.site(s.X))
	case *types.Slice:
		if !isBlank(s.Value) {
			return r.loop(s, hook("RangeSlice", r.node(s.X)), r.itemSite(s.X))
		}
	case *types.Pointer:
		if !isBlank(s.Value) && is[*types.Array](t.Elem()) {
			return r.loop(s, hook("RangeSlice", "("+r.node(s.X)+")[:]"), r.itemSite(s.X))
		}
	}
	given := edits{}
	if t := r.Info.TypeOf(s.X); (is[*types.Array](t) || is[*types.Pointer](t)) && isBlank(s.Value) && !r.calls(s.X) {
		given[s.X] = r.original(s.X) // which is not evaluated
	}
	for _, e := range []ast.Expr{s.Key, s.Value} {
		if e != nil {
			given[e], _ = r.target(e)
		}
	}
	return r.children(s, given)
}

func (r *rewriter) itemSite(slice ast.Expr) string {
	return r.site(&ast.IndexExpr{X: slice, Index: ast.NewIdent("…")})
}

func (r *rewriter) loop(s *ast.RangeStmt, begin, site string) string {
	var names [2]string
	var targets, values []string
	for i, e := range []ast.Expr{s.Key, s.Value} {
		switch names[i] = r.newName(); {
		case isBlank(e):
		case s.Tok == token.DEFINE:
			names[i] = r.original(e)
		default:
			target, _ := r.target(e)
			targets, values = append(targets, target), append(values, names[i])
		}
	}
	body := r.line(s.Body.Pos()) + r.node(s.Body)
	if targets != nil {
		body = "{" + strings.Join(targets, ", ") + " = " + strings.Join(values, ", ") + "; " + body + "}"
	}
	loop, key, value := r.newName(), names[0], names[1]
	return fmt.Sprintf("for %s, %s, %s := %s; %s%s.Next(&%s, &%s, %s); %s", loop, key, value, begin, r.line(s.Pos()), loop, key, value, site, body)
}
