package logtext

// The names that loggers usually give their fields, the likeliest first. Letter
// case plays no part in them. A model stores the lists that it was trained with.
var (
	MessageFields = []string{"message", "msg", "body", "log", "short_message", "textPayload", "content", "text", "line", "@m", "@mt", "@message"}
	LevelFields   = []string{
		"level", "severity", "severity_text", "log.level", "levelname", "lvl", "@l", "loglevel", "log_level", "level_name", "severityText", "@level",
	}
	// ExceptionFields hold the type of an exception, for [Message.Exception].
	ExceptionFields = []string{"exception.type", "error.type", "err.type", "error.kind", "exception_class", "exception_type", "exc_type"}
)

// OwnLevelFields hold the level in one program's records: journald's and
// MongoDB's. Read them with [OwnLevel], since elsewhere they mean other things.
var OwnLevelFields = []string{"PRIORITY", "s"}

// OwnLevel returns the level in one of [OwnLevelFields], or zero unless both the
// name and the value are spelled exactly as that program does.
func OwnLevel(name, value string) Level {
	switch {
	case name == "PRIORITY" && len(value) == 1 && '0' <= value[0] && value[0] <= '7':
		return ParseLevel(value)
	case name == "s" && (value == "F" || value == "E" || value == "W" || value == "I"):
		return ParseLevel(value)
	case name == "s" && len(value) == len("D1") && value[0] == 'D' && '1' <= value[1] && value[1] <= '5':
		return Debug
	}
	return 0
}
