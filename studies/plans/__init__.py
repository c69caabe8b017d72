"""From a goal with a variable for each row of a register to a maintenance plan."""
