package gcd_test

import (
	"fmt"

	"github.com/linpoint/linpoint/structures/gcd"
)

func Example() {
	l := gcd.New()
	l.Put(84, 120)
	go l.Help()
	fmt.Println(l.Take())
	// Output: 12 true
}
