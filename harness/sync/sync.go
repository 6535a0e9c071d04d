// Package sync is a drop-in replacement for the standard [sync], whose operations
// are the scheduling points of linpoint's scheduler.
//
// Change the import, and nothing else. The types have the size and alignment of
// the originals, and on a goroutine that the harness is not watching they behave
// as the originals do. Watched and unwatched goroutines can share them.
//
// On a watched goroutine, unlocking a lock that is not held is a panic that the
// harness can report, where the original would end the process.
package sync

import "sync"

// A Locker is a [sync.Locker].
type Locker = sync.Locker
