package treiber

import "io/fs"

// Annotations returns the folder that has treiber.rgsep, for other proofs to use through
// harness.Library.
func Annotations() fs.FS { return proofs }
