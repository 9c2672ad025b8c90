package cli

import (
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
)

var errEmptyValue = errors.New("it must not be empty")

// textFlag refuses an empty value. That is most often an unset shell variable,
// which must not widen a filter or a key to the whole organization.
func textFlag(command *cobra.Command, name, usage string, target *string) {
	command.Flags().Func(name, usage, func(text string) error {
		if *target = text; text == "" {
			return errEmptyValue
		}
		return nil
	})
}

// optionalFlag declares a flag whose target stays nil unless it is given.
func optionalFlag(command *cobra.Command, name, usage string, target **string) {
	command.Flags().Func(name, usage, func(text string) error {
		*target = &text
		return nil
	})
}

func orZero[T any](value *T) (result T) {
	if value != nil {
		result = *value
	}
	return result
}

func parseTimeInto(target *time.Time) func(string) error {
	return func(text string) (err error) {
		if text == "" {
			return errEmptyValue
		}
		*target, err = api.ParseTime(text, time.Now())
		return err
	}
}

var errNegativeLimit = errors.New("--limit must not be negative")
