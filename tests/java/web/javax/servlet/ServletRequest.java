package javax.servlet;

import java.io.BufferedReader;
import java.io.IOException;
import java.util.Enumeration;
import java.util.Map;

public interface ServletRequest {
    String getParameter(String name);

    String[] getParameterValues(String name);

    Map<String, String[]> getParameterMap();

    Enumeration<String> getParameterNames();

    BufferedReader getReader() throws IOException;

    ServletInputStream getInputStream() throws IOException;

    int getContentLength();
}
