// Package harvesttest holds the tests of harvesting from the server to the
// database: on Zebra, on files, and on a server that misbehaves to order.
package harvesttest
