package service

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

// noteTags says in an answer's standing where a tag that it is grouped or filtered by does not tell of every span.
func (g guard) noteTags(ctx context.Context, standing *ledger.Standing, filter ledger.Filter, by ...ledger.Dimension) error {
	by = slices.Concat(by, convert(filter.Matches, func(match ledger.Match) ledger.Dimension { return match.By }))
	for i, dimension := range by {
		key, isTag := dimension.Tag()
		declared, isDeclared := g.org.settings().TagSince[key]
		if !isTag || !isDeclared || slices.Contains(by[:i], dimension) {
			continue
		}
		gaps, err := g.org.service.storage.TagGaps(ctx, filter, key, declared)
		if err != nil {
			return err
		}
		short := ledger.ShortTag{Key: key}
		if gaps.Undeclared {
			short.Declared = declared
		}
		if gaps.EverOver {
			over := filter
			over.Matches = slices.DeleteFunc(slices.Clone(filter.Matches), func(match ledger.Match) bool { return match.By == dimension })
			over.Matches = append(over.Matches, ledger.Match{By: dimension, Value: ledger.TagOverLimit})
			found, err := g.store.Spend(ctx, over, ledger.ByProject)
			if err != nil {
				return err
			}
			short.OverLimit = found.Total.Events
		}
		if gaps.Undeclared || short.OverLimit > 0 {
			standing.ShortTags = append(standing.ShortTags, short)
		}
	}
	return nil
}

// describeShortTags adds to why an answer is incomplete.
func describeShortTags(described *api.Standing, tags []ledger.ShortTag) {
	reasons := []string{described.Incomplete}
	for _, tag := range tags {
		if !tag.Declared.IsZero() {
			declared := api.Time{Time: tag.Declared}
			reasons = append(reasons, fmt.Sprintf("the tag %q was declared only at %s: spans received before then count as %s", tag.Key, declared, api.Untagged))
			if described.CompleteFrom == nil || described.CompleteFrom.Before(tag.Declared) {
				described.CompleteFrom = &declared
			}
		}
		if tag.OverLimit > 0 {
			reasons = append(reasons, fmt.Sprintf("the tag %q has hit its limit of %d values a month or %d bytes a value: %d of the period's events count as %s, and not under their own value",
				tag.Key, ledger.MaxTagValues, ledger.MaxTagBytes, tag.OverLimit, ledger.TagOverLimit))
		}
	}
	described.Incomplete = strings.TrimPrefix(strings.Join(reasons, "; "), "; ")
}
