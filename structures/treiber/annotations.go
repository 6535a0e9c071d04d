package treiber

import "io/fs"

// Annotations returns the folder that has treiber.rgsep, so that the proof of a structure which is
// built on this stack can use it:
//
//	harness.Library("treiber", treiber.Annotations())
func Annotations() fs.FS { return proofs }
