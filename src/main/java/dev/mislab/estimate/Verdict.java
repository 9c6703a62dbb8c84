package dev.mislab.estimate;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import java.util.List;

/** How far an estimate can be trusted. It follows from the findings alone. */
public enum Verdict {
  /** The model explains the data down to the noise. */
  SOUND,
  /** Usable, with model error that is stated and is in the error bars. */
  LIMITED,
  /** Not to be used. */
  UNSOUND;

  static Verdict of(List<Finding> findings) {
    if (!Finding.trustworthy(findings)) {
      return UNSOUND;
    }
    return findings.stream().anyMatch(f -> f.code().equals(ModelError.CODE)) ? LIMITED : SOUND;
  }

  /** The name in results. */
  public String key() {
    return Text.lower(name());
  }
}
