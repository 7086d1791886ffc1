// Package job holds what all jobs have in common: their locks, their clock, and the errors
// that decide the exit status. Each job is a package below this one.
package job

// ReportName is the name under which the service stores the state of its scheduled report.
const ReportName = "report"

// HarvestName returns the name under which the service stores the state of a source's scheduled harvest.
func HarvestName(source string) string { return "harvest " + source }
