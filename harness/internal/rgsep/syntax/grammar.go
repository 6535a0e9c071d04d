package syntax

import (
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// No word is reserved, since "pred" and "at" are natural names for variables. A
// formula is followed by no word but since, so any other starts a declaration.
var parser = sync.OnceValue(func() *participle.Parser[file] {
	return participle.MustBuild[file](
		participle.Lexer(lexer.MustSimple([]lexer.SimpleRule{
			{Name: "space", Pattern: `\s+|(?:#|//)[^\n]*`},
			{Name: "Word", Pattern: `[\pL_][\pL\pN_]*'*`},
			{Name: "Fraction", Pattern: `[0-9]+/[0-9]+`},
			{Name: "Int", Pattern: `[0-9]+`},
			{Name: "String", Pattern: `"(?:[^"\\\n]|\\.)*"`},
			{Name: "Mark", Pattern: `\|->|~>|=>|::|\+\+|\]_|[!<>]=|[-+*|!=<>.,:(){}\[\]]`},
		})),
		participle.UseLookahead(0),
	)
})

type file struct {
	Version *string `parser:"('rgsep' @Int)?"`
	Decls   []decl  `parser:"@@*"`
}

type decl struct {
	Pos     lexer.Position
	Keyword string   `parser:"( @'const'"`
	Const   string   `parser:"    @Word '='"`
	Value   *formula `parser:"    @@"`
	Pred    *head    `parser:"| 'pred' @@ '='"`
	Meaning *formula `parser:"    @@"`
	Becomes *formula `parser:"    ('~>' @@)?"`
	Use     string   `parser:"| 'use' @String"`
	Only    []string `parser:"    ('(' @Word (',' @Word)* ')')?"`
	Region  *head    `parser:"| 'region' @@ '{'"`
	Inner   []decl   `parser:"    @@* '}'"`
	Lock    *head    `parser:"| 'lock' @@ ':'"`
	Guards  *formula `parser:"    @@"`
	Holds   *formula `parser:"| 'invariant' @@"`
	Always  *formula `parser:"| 'temporal' @@"`
	Action  string   `parser:"| 'action' @Word"`
	By      []string `parser:"    ('by' @Word (',' @Word)*)? ':'?"`
	Before  *formula `parser:"    @@"`
	After   *formula `parser:"    ('~>' @@)?"`
	Point   *head    `parser:"| 'at' @@ ':'"`
	Claim   *formula `parser:"    @@ )"`
}

type head struct {
	Name   string   `parser:"@Word (@('.' | '-') @(Word | Int))*"`
	Params []string `parser:"('(' (@Word (',' @Word)*)? ')')?"`
}

type formula struct {
	Pos   lexer.Position
	Or    []star   `parser:"@@ ('|' @@)*"`
	Since []star   `parser:"('since' @@ ('|' @@)*)?"`
	Then  *formula `parser:"('=>' @@)?"`
}

type star struct {
	Pos   lexer.Position
	Parts []unary `parser:"@@ ('*' @@)*"`
}

type unary struct {
	Pos      lexer.Position
	Not      *unary    `parser:"  '!' @@"`
	Fraction string    `parser:"| @Fraction"`
	Of       *unary    `parser:"    @@"`
	Each     *sequence `parser:"| 'forall' @@ 'in'"`
	Over     *sequence `parser:"    @@ ':'"`
	Body     *formula  `parser:"    @@"`
	Left     *sequence `parser:"| @@"`
	Operator string    `parser:"  ( @('|->' | 'in' | '=' | '!=' | '<' | '<=' | '>' | '>=')"`
	Right    *sequence `parser:"    @@ )?"`
}

type sequence struct {
	Pos      lexer.Position
	First    postfix   `parser:"@@"`
	Terms    []term    `parser:"@@*"`
	Operator string    `parser:"( @('::' | '++')"`
	Rest     *sequence `parser:"  @@ )?"`
}

type term struct {
	Operator string  `parser:"@('+' | '-')"`
	Operand  postfix `parser:"@@"`
}

type postfix struct {
	Primary   primary    `parser:"@@"`
	Selectors []selector `parser:"@@*"`
}

type selector struct {
	Field string   `parser:"  '.' @Word"`
	Index *formula `parser:"| '[' @@ ']'"`
}

type primary struct {
	Pos     lexer.Position
	Int     string    `parser:"  @('-'? Int)"`
	String  string    `parser:"| @String"`
	Word    string    `parser:"| @Word"`
	Called  bool      `parser:"    ( @'('"`
	Args    []formula `parser:"      (@@ (',' @@)*)? ')' )?"`
	Group   *formula  `parser:"| '(' @@ ')'"`
	Listed  bool      `parser:"| @'['"`
	Items   []formula `parser:"    (@@ (',' @@)*)?"`
	Region  *region   `parser:"    (']' | ']_' @@)"`
	Members []member  `parser:"| '{' (@@ (',' @@)*)? '}'"`
}

type region struct {
	Name string    `parser:"@Word"`
	Args []formula `parser:"('(' (@@ (',' @@)*)? ')')?"`
}

type member struct {
	Name  string  `parser:"@Word ':'"`
	Value formula `parser:"@@"`
}
