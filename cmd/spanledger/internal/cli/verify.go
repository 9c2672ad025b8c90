package cli

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
)

// verifyResult is all the steps of a verification together.
type verifyResult struct {
	api.Findings
	// AuditIDs name the audit records of the steps that repaired something.
	AuditIDs []string `json:"auditIds"`
}

func (a *app) verifyCommand() *cobra.Command {
	var since time.Time
	var step api.VerifyStep
	command := a.command("verify", "Work out verdicts and totals afresh from the stored events, and report each difference",
		"spanledger verify --since 7d\nspanledger verify --repair",
		func(ctx context.Context, client *api.Client, _ []string) error {
			if !since.IsZero() {
				step.Since = since.Format(time.RFC3339Nano)
			}
			result, err := a.verify(ctx, client, step)
			if err != nil {
				return err
			}
			if err := a.show(result, func(p *page) { writeVerification(p, result) }); err != nil {
				return err
			}
			if found := len(result.Differences); found > 0 && !step.Repair {
				return fmt.Errorf("%s not mended: run 'spanledger verify --repair'", plural(uint64(found), "difference"))
			}
			return nil
		})
	command.Flags().Func("since", "only what was received from this `time` on", parseTimeInto(&since))
	command.Flags().BoolVar(&step.Repair, "repair", false, "mend each difference, and update outdated events")
	return command
}

// verify takes every step. In text it prints each difference as it is found.
func (a *app) verify(ctx context.Context, client *api.Client, step api.VerifyStep) (verifyResult, error) {
	result := verifyResult{Findings: api.Findings{Differences: []api.Difference{}}, AuditIDs: []string{}}
	bar := newProgress(a.Stderr, "Verifying", "events")
	defer bar.clear()
	for {
		found, err := client.Verify(ctx, step)
		if err != nil && result.Checked > 0 {
			err = fmt.Errorf("stopped after %s and %s: %w", plural(result.Checked, "event"), plural(uint64(len(result.Differences)), "difference"), err)
		}
		if err != nil {
			return result, err
		}
		result.add(found)
		bar.clear()
		if !a.json {
			if err := showLines(a, found.Differences, differenceLine); err != nil {
				return result, err
			}
		}
		if step.Cursor = found.Next; found.Next == "" {
			return result, nil
		}
		bar.show(result.Checked, result.Checked+found.Remaining, time.Now())
	}
}

func (r *verifyResult) add(step api.Verification) {
	r.Checked += step.Checked
	r.Unjudged += step.Unjudged
	r.Outdated += step.Outdated
	r.Differences = append(r.Differences, step.Differences...)
	if step.Repaired {
		r.Repaired, r.AuditIDs = true, append(r.AuditIDs, step.AuditID)
	}
}

func differenceLine(d api.Difference) string {
	return fmt.Sprintf("%s %s: stored %s; expected %s", d.Kind, d.Subject, d.Stored, d.Expected)
}

func writeVerification(p *page, result verifyResult) {
	outcome := "no differences"
	if found := uint64(len(result.Differences)); found > 0 && result.Repaired {
		outcome = plural(found, "difference") + ", now mended"
	} else if found > 0 {
		outcome = plural(found, "difference")
	}
	p.line("Checked %s: %s.", plural(result.Checked, "event"), outcome)
	if result.Unjudged > 0 {
		p.line("%s could not be judged, and only retries were checked there: the trace is too large or still waiting, or related spans have expired.",
			plural(result.Unjudged, "event"))
	}
	if result.Outdated > 0 && result.Repaired {
		p.line("Updated %s that an earlier release had judged.", plural(result.Outdated, "outdated event"))
	} else if result.Outdated > 0 {
		p.line("Found %s, judged by an earlier release. --repair applies today's rules.", plural(result.Outdated, "outdated event"))
	}
	writeAuditIDs(p, result.AuditIDs)
}
