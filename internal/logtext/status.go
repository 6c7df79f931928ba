package logtext

// A Status is that of an HTTP response or of a mail server's reply. Zero is none.
type Status uint16

// ParseStatus returns the status that three digits spell, if it is a standard one.
func ParseStatus(digits string) Status {
	if s := ParseAnyStatus(digits); s.IsStandard() {
		return s
	}
	return 0
}

// ParseAnyStatus also takes the numbers that proxies and load balancers make up, such as 460.
// It is for places that are known to hold statuses.
func ParseAnyStatus(digits string) Status {
	if len(digits) != len("200") || !isDigits(digits) || digits[0] < '1' || digits[0] > '5' {
		return 0
	}
	return Status(digits[0]-'0')*100 + Status(digits[1]-'0')*10 + Status(digits[2]-'0')
}

// IsStandard reports whether many programs use the status. It decides which numbers are words, so it never changes.
func (s Status) IsStandard() bool {
	smtp := s == 220 || s == 221 || s == 250 || s == 354 || 450 <= s && s <= 455 || 550 <= s && s <= 554
	return smtp || s == 101 || 200 <= s && s <= 208 || 300 <= s && s <= 308 || 400 <= s && s <= 431 ||
		s == 444 || s == 499 || 500 <= s && s <= 511 || 520 <= s && s <= 527
}

// IsEveryday reports whether a healthy server may answer most requests with the status.
func (s Status) IsEveryday() bool {
	return 200 <= s && s <= 202 || s == 204 || s == 206 || s == 250 || 301 <= s && s <= 304
}

// IsFailure reports whether the request was refused, or the server failed.
func (s Status) IsFailure() bool { return s >= 400 }

// IsServerError reports whether the server failed.
func (s Status) IsServerError() bool { return s >= 500 }
