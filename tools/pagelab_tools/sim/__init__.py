"""Layer 4: drive the simulator and `replay`; traces, steps and curves."""
