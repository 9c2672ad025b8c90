package registry

import "context"

// AuditRecord is a change to stored spans. It alters nothing in the registry, and is only there for the trail.
type AuditRecord struct {
	change change
}

// ID is random, as a hash of a name can be guessed.
func (a AuditRecord) ID() string { return a.change.SubjectID }

// Erasure is the record of an erasure, which does not name the person. One that is not complete failed after that many spans.
func Erasure(by Author, spans uint64, complete bool) AuditRecord {
	action := actionErase
	if !complete {
		action = actionEraseIncomplete
	}
	return AuditRecord{by.change(kindUser, randomID("erasure"), action, body{Spans: spans})}
}

// Repair is the record of mended verdicts and summaries. One that is not complete failed after it had mended some.
func Repair(by Author, complete bool) AuditRecord {
	action := actionRepair
	if !complete {
		action = actionRepairIncomplete
	}
	return AuditRecord{by.change(kindLedger, randomID("repair"), action, body{})}
}

// Record stores an audit record. However often it is tried, the trail has it once.
func (r *Registry) Record(ctx context.Context, record AuditRecord) error {
	_, err := r.submit(ctx, record.change)
	return err
}
