package fourslot_test

import (
	"fmt"

	"github.com/linpoint/linpoint/structures/fourslot"
)

func Example() {
	type position struct{ x, y, z float64 }
	r := fourslot.New(position{1, 2, 3})
	fmt.Println(r.Read())
	r.Write(position{4, 5, 6})
	r.View(func(p *position) { fmt.Println(p.z) })
	// Output:
	// {1 2 3}
	// 6
}
