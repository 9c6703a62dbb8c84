package dev.mislab.cli.web;

import dev.mislab.campaign.plan.Plan;
import java.nio.file.Path;

/** What is known once the devices have answered and the run folder exists. */
record Begun(Path folder, Plan plan, boolean simulated) {}
