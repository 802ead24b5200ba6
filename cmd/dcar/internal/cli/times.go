package cli

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// compactDate matches digits that are far more likely to be a year, a month, a day
// or a time of day than a count of seconds. A count for our own times has 9 or 10.
var compactDate = regexp.MustCompile(`^(19|20|21)\d\d(\d\d|\d{4}|\d{8}|\d{10})?$`)

// parseTime reads a date, with or without a time of day, or seconds since 1970.
func parseTime(value string) (time.Time, error) {
	if seconds, err := strconv.ParseInt(strings.TrimPrefix(value, "@"), 10, 48); err == nil && !compactDate.MatchString(value) {
		return time.Unix(seconds, 0), nil
	}
	value = strings.ReplaceAll(strings.Replace(strings.TrimSuffix(strings.TrimSpace(value), " UTC"), " ", "T", 1), " ", "")
	for _, date := range []string{time.DateOnly, "20060102", "2006/01/02"} {
		for _, clock := range []string{"", "T15:04:05", "T15:04", "T150405", "T1504", "150405", "1504"} {
			for _, zone := range []string{"", "Z07:00", "Z0700"} {
				if t, err := time.Parse(date+clock+zone, value); err == nil && !t.IsZero() {
					return t, nil
				}
			}
		}
	}
	return time.Time{}, errors.New("want a time such as 2024-05-01, 20240501, 2024-05-01T12:00:00Z or @1714564800")
}
