package dev.mislab.cli.console;

import dev.mislab.api.bench.ExpectationResult;
import dev.mislab.base.AtomicFile;
import dev.mislab.base.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;

/** Verdicts in the XML that CI servers read. */
public final class JunitXml {
  private JunitXml() {}

  public static void write(Path file, String suite, List<ExpectationResult> verdicts)
      throws IOException {
    AtomicFile.write(
        file,
        out -> {
          try {
            XMLStreamWriter xml =
                XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(out, "UTF-8");
            writeSuite(xml, Text.printable(suite), verdicts);
            xml.flush();
          } catch (XMLStreamException e) {
            throw new IOException(file + ": " + e.getMessage(), e);
          }
        });
  }

  private static void writeSuite(
      XMLStreamWriter xml, String suite, List<ExpectationResult> verdicts)
      throws XMLStreamException {
    xml.writeStartDocument("UTF-8", "1.0");
    xml.writeStartElement("testsuite");
    xml.writeAttribute("name", suite);
    xml.writeAttribute("tests", String.valueOf(verdicts.size()));
    xml.writeAttribute("failures", String.valueOf(verdicts.stream().filter(v -> !v.met()).count()));
    xml.writeAttribute("errors", "0");
    for (ExpectationResult verdict : verdicts) {
      xml.writeCharacters("\n  ");
      xml.writeStartElement("testcase");
      xml.writeAttribute("classname", suite);
      xml.writeAttribute("name", verdict.name());
      xml.writeStartElement(verdict.met() ? "system-out" : "failure");
      if (!verdict.met()) {
        xml.writeAttribute("message", Text.printable(verdict.message()));
      }
      xml.writeCharacters(Text.printable(verdict.message()));
      xml.writeEndElement();
      xml.writeEndElement();
    }
    xml.writeCharacters("\n");
    xml.writeEndDocument();
  }
}
