"""What all pages share: forms, the menu, panels, refusals and the progress of jobs."""
