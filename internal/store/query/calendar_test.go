package query

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Havana and Santiago change their clocks at midnight, Lord Howe by half an hour, and Chatham is 45 minutes off.
var oddZones = []string{"America/Havana", "America/Santiago", "Australia/Lord_Howe", "Pacific/Chatham", "Europe/Berlin", "Asia/Kathmandu"}

func TestCalendarAgreesWithGo(t *testing.T) {
	for _, name := range oddZones {
		zone, err := time.LoadLocation(name)
		require.NoError(t, err)
		// 2040 is a leap year, and past the changes that a zone's table lists one by one.
		for _, year := range []int{2026, 2040} {
			first := time.Date(year, 1, 1, 7, 0, 0, 0, time.UTC)
			p := period{first.UnixMilli(), first.AddDate(1, 1, 0).UnixMilli()}
			offsets, days := offsetsOf(zone, p), stepStarts(zone, p, day)
			date, dates := "", 0
			for at := p.since; at < p.until; at += (15 * time.Minute).Milliseconds() {
				if at >= offsets[0].until {
					offsets = offsets[1:]
				}
				local := time.UnixMilli(at).In(zone)
				if _, seconds := local.Zone(); int64(seconds)*1000 != offsets[0].ahead {
					require.Fail(t, "wrong offset", "%v: %v", local, offsets[0])
				}
				if today := local.Format(time.DateOnly); today > date {
					require.True(t, days[dates] == at || dates == 0 && days[0] < at, "the start of %v", local)
					date, dates = today, dates+1
				}
			}
			require.Len(t, days, dates, name)
		}
	}
}
