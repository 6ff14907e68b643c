package main

import "gridrel/internal/study"

var cutSetTable = study.CutSetTable
