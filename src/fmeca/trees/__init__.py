"""Fault trees and block diagrams, solved exactly."""
