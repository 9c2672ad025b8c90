package cli

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/tenancy"
)

const (
	contentKeep   = "keep"
	contentDrop   = "drop"
	contentStrict = "strict"
)

// storageFlags declares the settings that projects and sources share.
func storageFlags(command *cobra.Command, retention **string, content *api.ContentChange) {
	modes := []string{contentKeep, contentDrop, contentStrict}
	optionalFlag(command, "retention", "the retention `class`: thirty_days, one_year or seven_years; a new one has thirty_days", retention)
	command.Flags().Func("content", "the `mode`: keep or drop prompts, completions and tool arguments, or strict to keep only what is known to be safe; a new one keeps them",
		func(text string) error {
			if !slices.Contains(modes, text) {
				return errors.New("use keep, drop or strict")
			}
			content.Content = &text
			return nil
		})
	command.Flags().Func("allow-key", "with strict content, also keep the text of this attribute `key`; repeat it to give the whole list, or give '' for none",
		func(key string) error {
			if content.AllowedKeys == nil {
				content.AllowedKeys = &[]string{}
			}
			if key != "" {
				*content.AllowedKeys = append(*content.AllowedKeys, key)
			}
			return nil
		})
	completeFlag(command, "retention", choices(tenancy.RetentionClasses...))
	completeFlag(command, "content", choices(modes...))
}

func contentWords(setting api.ContentSetting) string {
	if len(setting.AllowedKeys) == 0 {
		return setting.Content
	}
	return setting.Content + ", allowing " + strings.Join(setting.AllowedKeys, ", ")
}
