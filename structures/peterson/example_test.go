package peterson_test

import (
	"fmt"
	"sync"

	"github.com/linpoint/linpoint/structures/peterson"
)

func Example() {
	m := peterson.New(0)
	var both sync.WaitGroup
	for side := range 2 {
		both.Go(func() {
			for range 100 {
				*m.Lock(side)++
				m.Unlock(side)
			}
		})
	}
	both.Wait()
	fmt.Println(*m.Lock(0))
	// Output: 200
}
