package cli

import (
	"testing"
	"time"
)

func TestDigitsThatAreADateAreNoSeconds(t *testing.T) {
	for want, values := range map[string][]string{
		"2024-05-01T00:00:00Z": {"2024-05-01", "20240501", "2024/05/01", "1714521600", "@1714521600"},
		"2024-05-01T12:30:00Z": {"202405011230", "20240501123000", "20240501T123000Z", "2024-05-01 12:30", "2024-05-01 14:30:00 +0200"},
		"1970-08-23T06:21:41Z": {"@20240501"},
		"1970-01-02T00:00:00Z": {"86400"},
		"":                     {"2024", "202405", "20241301", "20240230", "01/05/2024"},
	} {
		for _, value := range values {
			if got, err := parseTime(value); (err != nil) != (want == "") || err == nil && got.UTC().Format(time.RFC3339) != want {
				t.Errorf("%q: %v, %v; want %q", value, got, err, want)
			}
		}
	}
}
